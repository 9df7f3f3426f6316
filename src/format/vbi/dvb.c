/* SPDX-License-Identifier: MIT */
#include "format/vbi/dvb.h"

#include "base/util.h"

#define UNIT_HEADER_SIZE 2
#define FIRST_FIELD 0x20
#define UNNAMED_LINE 7 /* teletext need not say which line it was on */
#define STUFFING 0xff

static const struct unit {
    uint8_t id;
    enum vpvr_vbi_service service;
    uint8_t start, size; /* of the line's bytes, after the field and line number */
    bool reversed;       /* the first bit sent is the highest here, and the lowest in V4L2 */
} kinds[] = {
    {0x02, VPVR_VBI_TELETEXT, 1, 42, true}, {0x03, VPVR_VBI_TELETEXT, 1, 42, true},
    {0xc3, VPVR_VBI_VPS, 0, 13, false},     {0xc4, VPVR_VBI_WSS, 0, 2, true},
    {0xc5, VPVR_VBI_CAPTION, 0, 2, true},
};

static const struct unit *kind_of(uint8_t id)
{
    for (size_t i = 0; i < VPVR_COUNT(kinds); i++)
        if (kinds[i].id == id)
            return &kinds[i];
    return NULL;
}

bool vpvr_is_dvb_vbi(const uint8_t *payload, size_t size)
{
    return size > UNIT_HEADER_SIZE &&
           (payload[0] >> 4 == 1 || (payload[0] >= 0x99 && payload[0] <= 0x9b)) &&
           (kind_of(payload[1]) || payload[1] == STUFFING) && payload[2] <= 0x2c;
}

static uint8_t reverse(uint8_t byte)
{
    byte = (uint8_t)(byte << 4 | byte >> 4);
    byte = (uint8_t)((byte & 0x33) << 2 | (byte >> 2 & 0x33));
    return (uint8_t)((byte & 0x55) << 1 | (byte >> 1 & 0x55));
}

size_t vpvr_dvb_vbi_read(struct vpvr_vbi_frame *frame, const uint8_t *units, size_t size)
{
    size_t at = 0;
    for (frame->count = 0; frame->count < VPVR_ITV0_LINES; at += UNIT_HEADER_SIZE + units[at + 1]) {
        if (size - at < UNIT_HEADER_SIZE || size - at - UNIT_HEADER_SIZE < units[at + 1])
            return size;
        const struct unit *kind = kind_of(units[at]);
        if (!kind || units[at + 1] < 1 + kind->start + kind->size)
            continue;
        const uint8_t *body = units + at + UNIT_HEADER_SIZE, *data = body + 1 + kind->start;
        const uint8_t number = body[0] & 0x1f;
        struct vpvr_vbi_line *line = &frame->lines[frame->count++];
        *line = (struct vpvr_vbi_line){
            .service = kind->service,
            .field = !(body[0] & FIRST_FIELD),
            .line = number >= VPVR_ITV0_FIRST_LINE &&
                            number < VPVR_ITV0_FIRST_LINE + VPVR_ITV0_FIELD_LINES
                        ? number
                        : UNNAMED_LINE,
        };
        for (size_t i = 0; i < kind->size; i++)
            line->data[i] = kind->reversed ? reverse(data[i]) : data[i];
        if (kind->service == VPVR_VBI_WSS)
            line->data[1] &= 0x3f;
    }
    return at;
}
