/* SPDX-License-Identifier: MIT */
#include "format/vbi/scc_writer.h"

#include <stdio.h>

#include "chip/standard.h"
#include "format/vbi/cea608.h"

static void append(struct vpvr_buffer *text, const char *string)
{
    vpvr_buffer_append(text, string, strlen(string));
}

void vpvr_scc_writer_flush(struct vpvr_scc_writer *writer, struct vpvr_buffer *text)
{
    if (!writer->has_header)
        append(text, VPVR_SCC_SIGNATURE " V1.0\n");
    writer->has_header = true;
    if (!writer->count)
        return;
    append(text, "\n");
    vpvr_scc_print_time_code(text, writer->pairs[0].frame);
    for (size_t i = 0; i < writer->count; i++) {
        const uint8_t *pair = writer->pairs[i].data;
        char word[sizeof " 8080"];
        snprintf(word, sizeof word, "%c%02x%02x", i ? ' ' : '\t', pair[0], pair[1]);
        append(text, word);
    }
    append(text, "\n");
    writer->count = 0;
}

static bool changes_screen(const uint8_t pair[2])
{
    return vpvr_cc_is_command(pair, VPVR_CC_END_OF_CAPTION) ||
           vpvr_cc_is_command(pair, VPVR_CC_ERASE_DISPLAY) ||
           vpvr_cc_is_command(pair, VPVR_CC_CARRIAGE_RETURN);
}

/*
 * A time code is that of its line's first pair, but FFmpeg takes the whole line to happen then. So
 * that both readings agree, each change to the screen starts a line.
 */
static bool continues_line(const struct vpvr_scc_writer *writer, const struct vpvr_scc_pair *next)
{
    const struct vpvr_scc_pair *last = &writer->pairs[writer->count - 1];
    if (writer->count == VPVR_SCC_LINE_PAIRS || next->frame > last->frame + 1)
        return false;
    return !changes_screen(next->data) || memcmp(last->data, next->data, sizeof next->data) == 0;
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
}
