/* SPDX-License-Identifier: MIT */
/*
 * Row kernels that lay the OSD over video. "ARGB32" is the chip's 32-bit pixel: the bytes blue,
 * green, red and straight alpha, or in the other colour space Cb, Cr, Y and alpha.
 */
#ifndef VPVR_DSP_OSD_H
#define VPVR_DSP_OSD_H

#include "chip/osd.h"
#include "dsp/cpu.h"

/* How to read OSD memory. */
struct vpvr_osd_pixels {
    enum vpvr_osd_format format;
    uint32_t step; /* bytes to a screen pixel; 2 with a 32-bit format doubles each pixel */
    bool ayuv;
    bool local_alpha;
    bool keyed;
    uint32_t key;
    const uint32_t *palette;
};

/* A part of YCbCr from RGB: (offset + the weighted sum) >> 8, which fits 16 bits. */
struct vpvr_osd_weights {
    int32_t offset; /* with a half for rounding */
    int32_t red, green, blue;
};

/* BT.601 video levels. */
#define VPVR_OSD_TO_Y ((struct vpvr_osd_weights){0x1080, 66, 129, 25})
#define VPVR_OSD_TO_CB ((struct vpvr_osd_weights){0x8080, -38, -74, 112})
#define VPVR_OSD_TO_CR ((struct vpvr_osd_weights){0x8080, 112, -94, -18})

/* Any format to ARGB32, with the key and local alpha applied. `count` is even if it doubles. */
void vpvr_osd_unpack_row(uint8_t *argb, const uint8_t *from, size_t count,
                         const struct vpvr_osd_pixels *pixels);

/* Blends pairs of ARGB32 pixels, faded by `alpha`, into a row of 4:2:2. */
typedef void vpvr_osd_blender(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb,
                              size_t pairs, uint32_t alpha);

struct vpvr_osd_kernels {
    vpvr_osd_blender *blend_argb;
    vpvr_osd_blender *blend_ayuv;
};

const struct vpvr_osd_kernels *vpvr_osd_kernels(void);
void vpvr_osd_kernels_init(struct vpvr_osd_kernels *kernels, enum vpvr_cpu_level level);
void vpvr_osd_kernels_simd(struct vpvr_osd_kernels *kernels, enum vpvr_cpu_level level);

/* Vector code leaves the end of a row to this. */
void vpvr_osd_blend_c(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb, size_t pairs,
                      uint32_t alpha, bool ayuv);

/* row = (above + 2 * row + below + 2) / 4 */
void vpvr_osd_soften_row(uint8_t *row, const uint8_t *above, const uint8_t *below, size_t count);

#endif
