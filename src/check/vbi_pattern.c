/* SPDX-License-Identifier: MIT */
/* VBI data that tells which frame it belongs to. Host and agent both use it. */
#include "base/util.h"
#include "check/protocol.h"

#define CAPTION_LINE 21
#define VPS_LINE 16
#define VPS_SIZE 13
#define WSS_LINE 23
#define WSS_FULL_FORMAT 0x08

static uint8_t with_odd_parity(uint32_t value)
{
    return (uint8_t)((value & 0x7f) | !__builtin_parity(value & 0x7f) << 7);
}

static struct vpvr_vbi_line numbered(enum vpvr_vbi_service service, uint8_t field, uint8_t number,
                                     uint32_t frame, size_t size)
{
    struct vpvr_vbi_line line = {service, field, number, {0}};
    line.data[0] = with_odd_parity(frame);
    line.data[1] = with_odd_parity(frame >> 7);
    for (uint32_t i = 2; i < size; i++)
        line.data[i] = with_odd_parity(frame + 3 * i + 5u * number + field);
    return line;
}

size_t vpvr_check_vbi_lines(enum vpvr_standard standard, uint32_t frame,
                            struct vpvr_vbi_line lines[VPVR_CHECK_VBI_LINES])
{
    if (standard == VPVR_STANDARD_NTSC) {
        for (uint8_t field = 0; field < 2; field++)
            lines[field] = numbered(VPVR_VBI_CAPTION, field, CAPTION_LINE, frame, 2);
        return 2;
    }
    const size_t whole = sizeof lines->data;
    lines[0] = numbered(VPVR_VBI_TELETEXT, 0, 7, frame, whole);
    lines[1] = numbered(VPVR_VBI_VPS, 0, VPS_LINE, frame, VPS_SIZE);
    lines[2] = numbered(VPVR_VBI_TELETEXT, 0, 22, frame, whole);
    lines[3] = (struct vpvr_vbi_line){VPVR_VBI_WSS, 0, WSS_LINE, {WSS_FULL_FORMAT}};
    lines[4] = numbered(VPVR_VBI_TELETEXT, 1, 7, frame, whole);
    lines[5] = numbered(VPVR_VBI_TELETEXT, 1, 22, frame, whole);
    return VPVR_CHECK_VBI_LINES;
}

uint32_t vpvr_check_vbi_frame(const struct vpvr_vbi_line *line)
{
    return (line->data[0] & 0x7fu) | (line->data[1] & 0x7fu) << 7;
}
