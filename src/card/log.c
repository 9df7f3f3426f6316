/* SPDX-License-Identifier: MIT */
#include "card/log.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/hash.h"

#define LINES_OF_A_KIND 8
#define LIMIT_LASTS (60 * VPVR_SECOND)

static bool has_seen(const struct vpvr_log *log, uint64_t text_hash)
{
    for (uint32_t i = 0; i < log->count; i++)
        if (log->seen[i].text_hash == text_hash)
            return true;
    return false;
}

static bool has_room(const struct vpvr_log *log, const void *kind)
{
    uint32_t of_this_kind = 0;
    for (uint32_t i = 0; i < log->count; i++)
        of_this_kind += log->seen[i].kind == kind;
    return log->count < VPVR_LOG_LIMIT && of_this_kind < LINES_OF_A_KIND;
}

void vpvr_log_restart(struct vpvr_log *log)
{
    if (log->left_out) {
        char text[96];
        snprintf(text, sizeof text, VPVR_NOTE_PREFIX "%ju more lines were left out of this log",
                 (uintmax_t)log->left_out);
        log->write(log->opaque, text);
    }
    log->count = 0;
    log->left_out = 0;
}

void vpvr_log_kind(struct vpvr_log *log, const void *kind, const char *format, ...)
{
    if (!log->write)
        return;
    char text[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    const uint64_t text_hash = vpvr_hash(0, text);
    kind = kind ? kind : format;
    const uint64_t now = log->now ? *log->now : 0;
    if (log->left_out && now - log->limited_at >= LIMIT_LASTS)
        vpvr_log_restart(log);
    if (has_seen(log, text_hash))
        return;
    if (!has_room(log, kind)) {
        if (!log->left_out++)
            log->limited_at = now;
        return;
    }
    log->seen[log->count].kind = kind;
    log->seen[log->count].text_hash = text_hash;
    log->count++;
    log->write(log->opaque, text);
}
