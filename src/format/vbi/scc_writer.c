/* SPDX-License-Identifier: MIT */
#include "format/vbi/scc_writer.h"

#include <inttypes.h>
#include <stdio.h>

#include "chip/standard.h"
#include "format/vbi/cea608.h"

#define COUNTS_PER_SECOND 30

static void append(struct vpvr_buffer *text, const char *string)
{
    vpvr_buffer_append(text, string, strlen(string));
}

static void append_time_code(struct vpvr_buffer *text, uint64_t frame)
{
    /* 30 counts of 33 ms fall short of a second, so count 29 also covers the last 10 ms. */
    const uint64_t exact = frame * vpvr_frame_ticks(VPVR_STANDARD_NTSC) / (VPVR_PTS_RATE / 1000);
    const uint64_t ms = exact + VPVR_SCC_MS_PER_COUNT / 2;
    const uint64_t seconds = ms / 1000;
    const uint64_t count = VPVR_MIN(ms % 1000 / VPVR_SCC_MS_PER_COUNT, COUNTS_PER_SECOND - 1);
    /* The ';' marks drop-frame, which tells other readers that the code is clock time. */
    vpvr_buffer_printf(text, "%02" PRIu64 ":%02" PRIu64 ":%02" PRIu64 ";%02" PRIu64, seconds / 3600,
                       seconds / 60 % 60, seconds % 60, count);
}

void vpvr_scc_writer_flush(struct vpvr_scc_writer *writer, struct vpvr_buffer *text)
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
    /* FFmpeg times a line that has these two in a row differently; see vpvr_scc_lead(). */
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
            vpvr_scc_writer_flush(writer, text);
        return;
    }
    const uint64_t ticks = vpvr_frame_ticks(VPVR_STANDARD_NTSC);
    const struct vpvr_scc_pair next = {(time + ticks / 2) / ticks, {pair[0], pair[1]}};
    if (writer->count && !continues_line(writer, &next))
        vpvr_scc_writer_flush(writer, text);
    writer->pairs[writer->count++] = next;
    writer->has_change |= changes_screen(pair);
}
