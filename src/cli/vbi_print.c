/* SPDX-License-Identifier: MIT */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "chip/standard.h"
#include "cli/vbi.h"

#define TICKS_PER_MS (VPVR_PTS_RATE / 1000)
#define USUAL_LENGTH 128

void cli_vbi_print(struct vpvr_buffer *out, const char *format, ...)
{
    const size_t start = out->length;
    for (size_t room = USUAL_LENGTH;;) {
        va_list arguments;
        va_start(arguments, format);
        const int result =
            vsnprintf((char *)vpvr_buffer_extend(out, room), room, format, arguments);
        va_end(arguments);
        const size_t length = (size_t)VPVR_MAX(result, 0);
        if (length < room) {
            out->length = start + length;
            return;
        }
        out->length = start;
        room = length + 1;
    }
}

void cli_vbi_print_time(struct vpvr_buffer *out, uint64_t time, char point)
{
    const uint64_t ms = (time + TICKS_PER_MS / 2) / TICKS_PER_MS;
    const uint64_t seconds = ms / 1000;
    cli_vbi_print(out, "%02" PRIu64 ":%02" PRIu64 ":%02" PRIu64 "%c%03" PRIu64, seconds / 3600,
                  seconds / 60 % 60, seconds % 60, point, ms % 1000);
}
