/* SPDX-License-Identifier: MIT */
/* Row kernels of the blitter. A source never overlaps its destination. */
#ifndef VPVR_DSP_BLIT_H
#define VPVR_DSP_BLIT_H

#include "chip/osd.h"
#include "dsp/cpu.h"

struct vpvr_blit {
    enum vpvr_osd_format format;
    uint32_t bytes; /* of a pixel with its padding */
    uint32_t operation;
    enum vpvr_blit_alpha alpha; /* what becomes the result's alpha */
    enum vpvr_blit_alpha blend; /* what weighs the colours */
    uint32_t mask;              /* the bits that are written */
};

/* Any blit. `coverage`, unless it is NULL, has a byte for each pixel to be the source's alpha. */
void vpvr_blit_row(uint8_t *to, const uint8_t *from, const uint8_t *coverage, size_t count,
                   const struct vpvr_blit *blit);

/* The common blit: whole ARGB32 pixels, blended by the source's alpha. */
typedef void vpvr_blit_blend_kernel(uint8_t *to, const uint8_t *from, size_t count,
                                    enum vpvr_blit_alpha alpha);

struct vpvr_blit_kernels {
    vpvr_blit_blend_kernel *blend_row;
};

const struct vpvr_blit_kernels *vpvr_blit_kernels(void);
void vpvr_blit_kernels_init(struct vpvr_blit_kernels *kernels, enum vpvr_cpu_level level);
void vpvr_blit_kernels_simd(struct vpvr_blit_kernels *kernels, enum vpvr_cpu_level level);

/* Vector code calls this for the pixels after its last whole vector. */
vpvr_blit_blend_kernel vpvr_blit_blend_row_c;

#endif
