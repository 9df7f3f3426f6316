/* SPDX-License-Identifier: MIT */
#include "card/log.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/hash.h"

#define LINES_OF_A_KIND 8

static bool should_log(const struct vpvr_log *log, const void *kind, uint64_t text_hash)
{
    uint32_t of_this_kind = 0;
    for (uint32_t i = 0; i < log->count; i++) {
        if (log->seen[i].text_hash == text_hash)
            return false;
        of_this_kind += log->seen[i].kind == kind;
    }
    return of_this_kind < LINES_OF_A_KIND;
}

void vpvr_log_kind(struct vpvr_log *log, const void *kind, const char *format, ...)
{
    if (!log->write || log->count == VPVR_LOG_LIMIT)
        return;
    char text[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    const uint64_t text_hash = vpvr_hash(0, text);
    kind = kind ? kind : format;
    if (!should_log(log, kind, text_hash))
        return;
    log->seen[log->count].kind = kind;
    log->seen[log->count].text_hash = text_hash;
    log->count++;
    log->write(log->opaque, text);
    if (log->count == VPVR_LOG_LIMIT)
        log->write(log->opaque, "too many mistakes; no more will be logged");
}
