/* SPDX-License-Identifier: MIT */
#include "format/vbi/digitizer.h"

#include "base/bytes.h"
#include "base/util.h"
#include "chip/board.h"

#define VPS_BYTES 13
#define WSS_BITS 16

/* Byte offsets and values in a sliced line: the SAA7115's, then the CX25840's. */
enum {
    SAA_ID1 = 6,
    SAA_ID2,
    SAA_PAYLOAD
};
#define SAA_FIELD_BIT 0x40
#define SAA_WSS_ONE 0x38
#define SAA_WSS_ZERO 0x07
enum {
    CX_PREAMBLE = 4,
    CX_TYPE = 8,
    CX_LINE = 10,
    CX_PAYLOAD = 12
};
static const uint32_t cx_preambles[2] = {0x00ffff91, 0x00ffff55};

/* The SAA7115 numbers the services as enum vpvr_vbi_service does. */
static const struct service {
    uint8_t saa_type;
    uint8_t cx_type;
    uint8_t size;
} services[] = {
    {VPVR_VBI_TELETEXT, 1, 42},
    {VPVR_VBI_CAPTION, 6, 2},
    {VPVR_VBI_WSS, 4, 2},
    {VPVR_VBI_VPS, 9, VPS_BYTES},
};

struct vpvr_vbi_layout vpvr_vbi_layout(enum vpvr_board board, enum vpvr_standard standard, bool raw)
{
    if (!vpvr_board_has_cx25843(board))
        return raw ? (struct vpvr_vbi_layout){false, standard, 1443, {0x25, 0x62}}
                   : (struct vpvr_vbi_layout){false, standard, 51, {0xab, 0xec}};
    const uint32_t sliced_stride = standard == VPVR_STANDARD_PAL ? 284 : 272;
    return raw ? (struct vpvr_vbi_layout){true, standard, 1444, {0x20, 0x60}}
               : (struct vpvr_vbi_layout){true, standard, sliced_stride, {0xb0, 0xf0}};
}

static const struct service *find_service(bool cx_numbering, uint32_t type)
{
    for (const struct service *service = services; service < services + VPVR_COUNT(services);
         service++)
        if (type == (cx_numbering ? service->cx_type : service->saa_type))
            return service;
    return NULL;
}

static uint32_t cx_first_line(const struct vpvr_vbi_layout *layout)
{
    return layout->standard == VPVR_STANDARD_PAL ? 5 : 8;
}

/* The SAA7115 sets SAA_FIELD_BIT in the second field at 50 Hz, and in the first at 60 Hz. */
static uint32_t saa_marked_field(const struct vpvr_vbi_layout *layout)
{
    return layout->standard == VPVR_STANDARD_PAL;
}

static uint32_t line_start(const struct vpvr_vbi_layout *layout, uint32_t field)
{
    return 0xff000000 | layout->start_code[field];
}

void vpvr_put_line_start(uint8_t *to, const struct vpvr_vbi_layout *layout, uint32_t field)
{
    vpvr_put_be32(to, line_start(layout, field));
}

/* VPS stays in biphase code: two bits for each, the first in the lowest place. */
static void put_payload(uint8_t *to, bool cx25840, const struct vpvr_vbi_line *line, size_t size)
{
    if (line->service == VPVR_VBI_VPS) {
        for (uint32_t i = 0; i < 8 * VPS_BYTES; i++)
            to[i / 4] |= (line->data[i / 8] << i % 8 & 0x80 ? 1 : 2) << i % 4 * 2;
    } else if (line->service == VPVR_VBI_WSS && !cx25840) {
        for (uint32_t i = 0; i < WSS_BITS; i++)
            to[i] = line->data[i / 8] >> i % 8 & 1 ? SAA_WSS_ONE : SAA_WSS_ZERO;
    } else {
        memcpy(to, line->data, size);
    }
}

static void get_payload(struct vpvr_vbi_line *line, bool cx25840, const uint8_t *from, size_t size)
{
    memset(line->data, 0, sizeof line->data);
    if (line->service == VPVR_VBI_VPS) {
        for (uint32_t i = 0; i < 8 * VPS_BYTES; i++)
            line->data[i / 8] |= (from[i / 4] >> i % 4 * 2 & 1) << (7 - i % 8);
    } else if (line->service == VPVR_VBI_WSS && !cx25840) {
        for (uint32_t i = 0; i < WSS_BITS; i++)
            line->data[i / 8] |= (from[i] == SAA_WSS_ONE) << i % 8;
    } else {
        memcpy(line->data, from, size);
    }
}

bool vpvr_put_sliced_line(uint8_t *to, const struct vpvr_vbi_layout *layout,
                          const struct vpvr_vbi_line *line)
{
    const struct service *service = find_service(false, line->service);
    if (!service || (layout->cx25840 && line->line < cx_first_line(layout)))
        return false;
    vpvr_put_line_start(to, layout, line->field);
    if (layout->cx25840) {
        vpvr_put_be32(to + CX_PREAMBLE, cx_preambles[line->field]);
        to[CX_TYPE] = service->cx_type;
        to[CX_LINE] = (uint8_t)(line->line - cx_first_line(layout));
        put_payload(to + CX_PAYLOAD, true, line, service->size);
    } else {
        to[SAA_ID1] =
            (line->field == saa_marked_field(layout) ? SAA_FIELD_BIT : 0) | line->line / 8;
        to[SAA_ID2] = (uint8_t)(line->line % 8 << 4 | service->saa_type);
        put_payload(to + SAA_PAYLOAD, false, line, service->size);
    }
    return true;
}

bool vpvr_get_sliced_line(struct vpvr_vbi_line *line, const struct vpvr_vbi_layout *layout,
                          const uint8_t *from)
{
    const bool cx25840 = layout->cx25840;
    const uint32_t field = vpvr_get_be32(from) == line_start(layout, 1);
    const struct service *service = find_service(cx25840, from[cx25840 ? CX_TYPE : SAA_ID2] & 0xf);
    if (vpvr_get_be32(from) != line_start(layout, field) || !service)
        return false;
    line->service = service->saa_type;
    line->field = (uint8_t)field;
    line->line =
        (uint8_t)(cx25840 ? vpvr_bits(from[CX_LINE], 0, 6) + cx_first_line(layout)
                          : 8 * vpvr_bits(from[SAA_ID1], 0, 5) + vpvr_bits(from[SAA_ID2], 4, 3));
    get_payload(line, cx25840, from + (cx25840 ? CX_PAYLOAD : SAA_PAYLOAD), service->size);
    return true;
}
