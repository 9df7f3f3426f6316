/* SPDX-License-Identifier: MIT */
/* The bits of the OSD's registers, its pixel formats and the blitter's codes. */
#ifndef VPVR_CHIP_OSD_H
#define VPVR_CHIP_OSD_H

#include <vpvr/common.h>

#include "base/util.h"

/* OSD_MODE */
#define VPVR_OSD_FORMAT_MASK 0x7u
#define VPVR_OSD_DEPTH_SHIFT 4 /* 1, 2 and 3 stand for 8, 16 and 32 bits */
#define VPVR_OSD_DEPTH_MASK 0x30u
#define VPVR_OSD_GLOBAL_ALPHA VPVR_BIT(8)
#define VPVR_OSD_LOCAL_ALPHA VPVR_BIT(9)
#define VPVR_OSD_KEYED VPVR_BIT(10)
#define VPVR_OSD_AYUV VPVR_BIT(13)
#define VPVR_OSD_FIXED_MASK 0xffff0800u
#define VPVR_OSD_FIXED_BITS 0x001b0800u

#define VPVR_OSD_MAX_STRIDE 0xfffu
#define VPVR_OSD_COLOURS 256
#define VPVR_OSD_OPAQUE 255u

/* A pixel format's bit fields. A palette index is described as blue alone. */
struct vpvr_osd_layout {
    uint32_t bytes;
    uint32_t shift[3]; /* of blue, green and red */
    uint32_t bits[3];
    uint32_t alpha; /* a mask: of 8 bits of opacity, or one bit of transparency, or none */
};

static inline const struct vpvr_osd_layout *vpvr_osd_layout(enum vpvr_osd_format format)
{
    static const struct vpvr_osd_layout layouts[] = {
        [VPVR_OSD_INDEXED] = {1, {0, 0, 0}, {8, 0, 0}, 0},
        [VPVR_OSD_RGB565] = {2, {0, 5, 11}, {5, 6, 5}, 0},
        [VPVR_OSD_ARGB1555] = {2, {0, 5, 10}, {5, 5, 5}, 0x8000},
        [VPVR_OSD_ARGB1444] = {2, {0, 4, 8}, {4, 4, 4}, 0x1000},
        [VPVR_OSD_ARGB8888] = {4, {0, 8, 16}, {8, 8, 8}, 0xff000000},
    };
    return &layouts[format];
}

/* A pixel's opacity, from 0 to 255. */
static inline uint32_t vpvr_osd_get_alpha(const struct vpvr_osd_layout *layout, uint32_t pixel)
{
    return layout->bytes == 4 ? pixel >> 24 : pixel & layout->alpha ? 0 : VPVR_OSD_OPAQUE;
}

static inline uint32_t vpvr_osd_set_alpha(const struct vpvr_osd_layout *layout, uint32_t pixel,
                                          uint32_t alpha)
{
    const uint32_t bits = layout->bytes == 4 ? alpha << 24 : alpha < 128 ? layout->alpha : 0;
    return (pixel & ~layout->alpha) | bits;
}

/* Pixels of 1, 2 or 4 bytes, which are little-endian. */
static inline uint32_t vpvr_osd_get_pixel(const uint8_t *at, uint32_t bytes)
{
    uint32_t pixel = at[0];
    if (bytes > 1)
        pixel |= (uint32_t)at[1] << 8;
    if (bytes > 2)
        pixel |= (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
    return pixel;
}

static inline void vpvr_osd_put_pixel(uint8_t *at, uint32_t bytes, uint32_t pixel)
{
    for (uint32_t i = 0; i < bytes; i++)
        at[i] = (uint8_t)(pixel >> 8 * i);
}

/* Raster operations. Bit (2 * destination + source) of a code is its result. */
#define VPVR_BLIT_SOURCE 0xau
#define VPVR_BLIT_LAST_OPERATION 0xfu

/* Whose alpha a blit keeps, and whose it blends by. */
enum vpvr_blit_alpha {
    VPVR_BLIT_NO_ALPHA,
    VPVR_BLIT_SOURCE_ALPHA,
    VPVR_BLIT_DESTINATION_ALPHA,
    VPVR_BLIT_BOTH_ALPHAS,
};

#endif
