/* SPDX-License-Identifier: MIT */
#include "format/vbi/itv0.h"

#include "base/bytes.h"
#include "base/util.h"
#include "format/mpeg/pes.h"

#define MAGIC_SIZE 4
#define MASK_SIZE 8
#define LINE_SIZE 43
#define ALL_LINES ((UINT64_C(1) << VPVR_ITV0_LINES) - 1)

/* Linux writes a constant SCR and mux rate, and stuffs both the pack and the PES header. */
#define PACK_SCR 36036
#define PACK_RATE 11924800
#define STUFFING 2
#define ALIGNED_PES 0x84 /* MPEG-2's marker and the data alignment flag */

static const uint8_t some_lines[MAGIC_SIZE] = {'i', 't', 'v', '0'};
static const uint8_t all_lines[MAGIC_SIZE] = {'I', 'T', 'V', '0'};

bool vpvr_is_itv0(const uint8_t *payload, size_t size)
{
    return size >= MAGIC_SIZE && (memcmp(payload, some_lines, MAGIC_SIZE) == 0 ||
                                  memcmp(payload, all_lines, MAGIC_SIZE) == 0);
}

static bool is_service(uint32_t type)
{
    return type == VPVR_VBI_TELETEXT || type == VPVR_VBI_CAPTION || type == VPVR_VBI_WSS ||
           type == VPVR_VBI_VPS;
}

bool vpvr_itv0_read(struct vpvr_vbi_frame *frame, const uint8_t *payload, size_t size)
{
    frame->count = 0;
    if (!vpvr_is_itv0(payload, size))
        return false;
    uint64_t mask = ALL_LINES;
    size_t at = MAGIC_SIZE;
    if (payload[0] == some_lines[0]) {
        if (size < MAGIC_SIZE + MASK_SIZE)
            return false;
        mask = vpvr_get_le32(payload + at) | (uint64_t)vpvr_get_le32(payload + at + 4) << 32;
        at += MASK_SIZE;
    }
    for (uint32_t place = 0; place < VPVR_ITV0_LINES; place++) {
        if (!(mask >> place & 1))
            continue;
        if (size - at < LINE_SIZE)
            return false;
        if (is_service(payload[at] & 0xf)) {
            struct vpvr_vbi_line *line = &frame->lines[frame->count++];
            line->service = payload[at] & 0xf;
            line->field = place / VPVR_ITV0_FIELD_LINES;
            line->line = place % VPVR_ITV0_FIELD_LINES + VPVR_ITV0_FIRST_LINE;
            memcpy(line->data, payload + at + 1, sizeof line->data);
        }
        at += LINE_SIZE;
    }
    return true;
}

void vpvr_put_itv0(struct vpvr_buffer *out, const struct vpvr_vbi_frame *frame)
{
    const struct vpvr_vbi_line *placed[VPVR_ITV0_LINES] = {0};
    uint64_t mask = 0;
    for (const struct vpvr_vbi_line *line = frame->lines; line < frame->lines + frame->count;
         line++) {
        const uint32_t row = (uint32_t)line->line - VPVR_ITV0_FIRST_LINE;
        if (line->field > 1 || row >= VPVR_ITV0_FIELD_LINES)
            continue;
        const uint32_t place = line->field * VPVR_ITV0_FIELD_LINES + row;
        placed[place] = line;
        mask |= UINT64_C(1) << place;
    }

    const size_t start = out->length;
    vpvr_buffer_append(out, mask == ALL_LINES ? all_lines : some_lines, MAGIC_SIZE);
    if (mask != ALL_LINES) {
        vpvr_put_le32(vpvr_buffer_extend(out, 4), (uint32_t)mask);
        vpvr_put_le32(vpvr_buffer_extend(out, 4), (uint32_t)(mask >> 32));
    }
    for (uint32_t place = 0; place < VPVR_ITV0_LINES; place++) {
        if (!placed[place])
            continue;
        vpvr_buffer_fill(out, (uint8_t)placed[place]->service, 1);
        vpvr_buffer_append(out, placed[place]->data, sizeof placed[place]->data);
    }
    const size_t size = out->length - start;
    vpvr_buffer_fill(out, 0, vpvr_round_up(size, 4) - size);
}

void vpvr_put_itv0_pack(struct vpvr_buffer *out, const struct vpvr_vbi_frame *frame, uint32_t pts)
{
    struct vpvr_buffer payload = {0};
    vpvr_put_itv0(&payload, frame);

    vpvr_put_pack_header(out, false, PACK_SCR, PACK_RATE);
    out->data[out->length - 1] |= STUFFING;
    vpvr_buffer_fill(out, 0xff, STUFFING);

    const size_t flags = out->length + VPVR_PES_PREFIX_SIZE;
    const struct vpvr_pes_header header = {
        .stream = VPVR_CODE_PRIVATE_1, .pts = pts, .dts = pts, .stuffing = STUFFING};
    vpvr_put_pes_header(out, &header, payload.length);
    out->data[flags] = ALIGNED_PES;
    vpvr_buffer_append(out, payload.data, payload.length);
    vpvr_buffer_free(&payload);
}
