/* SPDX-License-Identifier: MIT */
/* VBI capture: each frame's enabled lines, sliced or raw, in the digitizer's format. */
#ifndef VPVR_CARD_ENCODER_VBI_H
#define VPVR_CARD_ENCODER_VBI_H

#include <vpvr/card.h>

/* All zeros after boot: no line is enabled and there is no frame to put one in. */
struct vpvr_vbi_capture {
    uint32_t enabled[2]; /* in each field, bit 0 for line 1 */
    bool raw;
    uint32_t field_size; /* in bytes */
};

void vpvr_vbi_put_frame(struct vpvr_card *card, const struct vpvr_signal_frame *frame);

#endif
