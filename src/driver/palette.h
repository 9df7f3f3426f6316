/* SPDX-License-Identifier: MIT */
/* Chooses a palette with alpha for a picture. */
#ifndef VPVR_DRIVER_PALETTE_H
#define VPVR_DRIVER_PALETTE_H

#include "chip/osd.h"

/* Entry 0 is transparent. */
struct vpvr_palette {
    uint32_t colours[VPVR_OSD_COLOURS]; /* 0xAARRGGBB */
    uint32_t count;
};

/* Gives each pixel an index. A picture of up to 255 visible colours keeps them exactly. */
void vpvr_palette_choose(struct vpvr_palette *palette, uint8_t *indices, const uint32_t *argb,
                         uint32_t count);

#endif
