/* SPDX-License-Identifier: MIT */
/*
 * HM12, the chip's raw picture format: a luma plane and a plane of Cb,Cr pairs, each always 720
 * bytes wide and stored as tiles of 16 by 16 bytes.
 */
#ifndef VPVR_DSP_HM12_H
#define VPVR_DSP_HM12_H

#include "dsp/cpu.h"

#define VPVR_HM12_WIDTH 720
#define VPVR_HM12_TILE 16
#define VPVR_HM12_TILE_BYTES (VPVR_HM12_TILE * VPVR_HM12_TILE)
#define VPVR_HM12_MIN_BAND 8 /* tiles */

/* Where a byte of a plane is. */
static inline size_t vpvr_hm12_offset(size_t x, size_t row)
{
    return row / VPVR_HM12_TILE * VPVR_HM12_TILE * VPVR_HM12_WIDTH +
           x / VPVR_HM12_TILE * VPVR_HM12_TILE * VPVR_HM12_TILE +
           row % VPVR_HM12_TILE * VPVR_HM12_TILE + x % VPVR_HM12_TILE;
}

/*
 * The picture is 4:2:0 and at most 720 wide. The planes hold whole rows of tiles; bytes outside
 * the picture are left alone.
 */
void vpvr_hm12_tile(uint8_t *luma, uint8_t *chroma, const struct vpvr_picture *from);
void vpvr_hm12_untile(const struct vpvr_picture *to, const uint8_t *luma, const uint8_t *chroma);

/* Each converts a band: `count` whole tiles side by side, at least VPVR_HM12_MIN_BAND. */
struct vpvr_hm12_kernels {
    void (*tile_luma)(uint8_t *tiles, const uint8_t *rows, ptrdiff_t stride, size_t count);
    void (*untile_luma)(uint8_t *rows, ptrdiff_t stride, const uint8_t *tiles, size_t count);
    void (*tile_chroma)(uint8_t *tiles, const uint8_t *cb, ptrdiff_t cb_stride, const uint8_t *cr,
                        ptrdiff_t cr_stride, size_t count);
    void (*untile_chroma)(uint8_t *cb, ptrdiff_t cb_stride, uint8_t *cr, ptrdiff_t cr_stride,
                          const uint8_t *tiles, size_t count);
};

const struct vpvr_hm12_kernels *vpvr_hm12_kernels(void);
void vpvr_hm12_kernels_init(struct vpvr_hm12_kernels *kernels, enum vpvr_cpu_level level);
void vpvr_hm12_kernels_simd(struct vpvr_hm12_kernels *kernels, enum vpvr_cpu_level level);

#endif
