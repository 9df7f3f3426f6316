/* SPDX-License-Identifier: MIT */
#include "cli/common/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"

#define INTERVAL (250 * VPVR_MS)
#define CLEAR_LINE "\r\033[K"

void cli_progress_show(struct cli_progress *progress, const char *format, ...)
{
    const uint64_t now = vpvr_wall_time();
    if (now < progress->next_time)
        return;
    progress->next_time = now + INTERVAL;
    if (!isatty(STDERR_FILENO))
        return;
    char text[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fprintf(stderr, CLEAR_LINE "%s", text);
    progress->shown = true;
}

void cli_progress_clear(struct cli_progress *progress)
{
    if (progress->shown)
        fputs(CLEAR_LINE, stderr);
    progress->shown = false;
}
