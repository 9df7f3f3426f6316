/* SPDX-License-Identifier: MIT */
#include "format/vbi/scc_writer.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/util.h"
#include "chip/standard.h"
#include "format/vbi/cea608.h"

#define COUNTS_PER_SECOND 30

static void append(struct vpvr_buffer *text, const char *string)
{
    vpvr_buffer_append(text, string, strlen(string));
}

static void append_time_code(struct vpvr_buffer *text, uint64_t frame)
{
    /* The last count of a second is longer than the others: round within the second. */
    const uint64_t exact = frame * vpvr_frame_ticks(VPVR_STANDARD_NTSC) / (VPVR_PTS_RATE / 1000);
    const uint64_t ms = exact + VPVR_SCC_MS_PER_COUNT / 2;
    const uint64_t seconds = ms / 1000;
    const uint64_t count = VPVR_MIN(ms % 1000 / VPVR_SCC_MS_PER_COUNT, COUNTS_PER_SECOND - 1);
    char code[32];
    /* Drop-frame notation, which keeps to the clock, so that other readers do not drift. */
    snprintf(code, sizeof code, "%02" PRIu64 ":%02" PRIu64 ":%02" PRIu64 ";%02" PRIu64,
             seconds / 3600, seconds / 60 % 60, seconds % 60, count);
    append(text, code);
}

static void end_line(struct vpvr_scc_writer *writer, struct vpvr_buffer *text)
{
    if (!writer->has_header)
        append(text, VPVR_SCC_SIGNATURE " V1.0\n");
    writer->has_header = true;
    if (!writer->count)
        return;
    append(text, "\n");
    append_time_code(text, writer->pairs[vpvr_scc_lead(writer->pairs, writer->count)].frame);
    for (size_t i = 0; i < writer->count; i++) {
        const uint8_t *pair = writer->pairs[i].data;
        char word[sizeof " 8080"];
        snprintf(word, sizeof word, "%c%02x%02x", i ? ' ' : '\t', pair[0], pair[1]);
        append(text, word);
    }
    append(text, "\n");
    writer->count = 0;
    writer->has_change = false;
}

static bool changes_screen(const uint8_t pair[2])
{
    return vpvr_cc_is_command(pair, VPVR_CC_END_OF_CAPTION) ||
           vpvr_cc_is_command(pair, VPVR_CC_ERASE_DISPLAY) ||
           vpvr_cc_is_command(pair, VPVR_CC_CARRIAGE_RETURN);
}

/* A line has one time, so it holds an unbroken run of pairs with one change to the screen. */
static bool continues_line(const struct vpvr_scc_writer *writer, const struct vpvr_scc_pair *next)
{
    const struct vpvr_scc_pair *last = &writer->pairs[writer->count - 1];
    if (writer->count == VPVR_SCC_LINE_PAIRS || next->frame > last->frame + 1)
        return false;
    /* FFmpeg would cut the line between these two and time the rest by another rule. */
    if (vpvr_cc_is_command(last->data, VPVR_CC_RESUME_LOADING) &&
        vpvr_cc_is_command(next->data, VPVR_CC_ERASE_DISPLAY))
        return false;
    if (!writer->has_change || !changes_screen(next->data))
        return true;
    return memcmp(last->data, next->data, sizeof next->data) == 0 ||
           (vpvr_cc_is_command(last->data, VPVR_CC_ERASE_DISPLAY) &&
            vpvr_cc_is_command(next->data, VPVR_CC_END_OF_CAPTION));
}

void vpvr_scc_writer_feed(struct vpvr_scc_writer *writer, uint64_t time, const uint8_t pair[2],
                          struct vpvr_buffer *text)
{
    if (vpvr_cc_is_idle(pair)) {
        if (writer->count)
            end_line(writer, text);
        return;
    }
    const uint64_t ticks = vpvr_frame_ticks(VPVR_STANDARD_NTSC);
    const struct vpvr_scc_pair next = {(time + ticks / 2) / ticks, {pair[0], pair[1]}};
    if (writer->count && !continues_line(writer, &next))
        end_line(writer, text);
    writer->pairs[writer->count++] = next;
    writer->has_change |= changes_screen(pair);
}

void vpvr_scc_writer_finish(struct vpvr_scc_writer *writer, struct vpvr_buffer *text)
{
    end_line(writer, text);
}
