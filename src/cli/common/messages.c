/* SPDX-License-Identifier: MIT */
#include "cli/common/messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"

static VPVR_PRINTF(1, 0) void say(const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    vpvr_make_one_line(text);
    fprintf(stderr, "vpvr: %s\n", text);
}

void cli_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

void cli_wrong_usage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    exit(CLI_WRONG_USAGE);
}

int cli_report(const struct vpvr_error *error)
{
    cli_say("%s", error->text);
    return CLI_FAILED;
}
