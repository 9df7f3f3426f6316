/* SPDX-License-Identifier: MIT */
/* The `itv0` format, in which Linux embeds one frame's sliced VBI lines in a program stream. */
#ifndef VPVR_FORMAT_VBI_ITV0_H
#define VPVR_FORMAT_VBI_ITV0_H

#include <vpvr/common.h>

#include "base/buffer.h"

#define VPVR_ITV0_FIRST_LINE 6
#define VPVR_ITV0_FIELD_LINES 18
#define VPVR_ITV0_LINES 36
#define VPVR_ITV0_MAX_SIZE (4 + 43 * VPVR_ITV0_LINES)

struct vpvr_vbi_frame {
    struct vpvr_vbi_line lines[VPVR_ITV0_LINES];
    size_t count;
};

/* Whether a payload starts with either magic word. */
bool vpvr_is_itv0(const uint8_t *payload, size_t size);

/* False if it is not itv0, or is shorter than its line mask says. Unknown services are left out. */
bool vpvr_itv0_read(struct vpvr_vbi_frame *frame, const uint8_t *payload, size_t size);

/* The lines may be in any order. Any that the format has no place for are left out. */
void vpvr_put_itv0(struct vpvr_buffer *out, const struct vpvr_vbi_frame *frame);

/* The same in a pack of its own, as Linux writes it: with a constant SCR and 32 bits of PTS. */
void vpvr_put_itv0_pack(struct vpvr_buffer *out, const struct vpvr_vbi_frame *frame, uint32_t pts);

#endif
