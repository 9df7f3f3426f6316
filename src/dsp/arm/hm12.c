/* SPDX-License-Identifier: MIT */
/* Two tiles at a time. A band's last pair overlaps the one before it. */
#include "dsp/hm12.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#include "base/util.h"

#define TILE VPVR_HM12_TILE
#define TILE_BYTES VPVR_HM12_TILE_BYTES
#define TILE_PAIRS (TILE / 2)

static void tile_luma_neon(uint8_t *tiles, const uint8_t *rows, ptrdiff_t stride, size_t count)
{
    for (size_t next = 0; next < count; next += 2) {
        const size_t first = VPVR_MIN(next, count - 2);
        for (ptrdiff_t y = 0; y < TILE; y++) {
            const uint8x16x2_t row = vld1q_u8_x2(rows + y * stride + first * TILE);
            uint8_t *to = tiles + first * TILE_BYTES + y * TILE;
            vst1q_u8(to, row.val[0]);
            vst1q_u8(to + TILE_BYTES, row.val[1]);
        }
    }
}

static void untile_luma_neon(uint8_t *rows, ptrdiff_t stride, const uint8_t *tiles, size_t count)
{
    for (size_t next = 0; next < count; next += 2) {
        const size_t first = VPVR_MIN(next, count - 2);
        for (ptrdiff_t y = 0; y < TILE; y++) {
            const uint8_t *from = tiles + first * TILE_BYTES + y * TILE;
            const uint8x16x2_t row = {{vld1q_u8(from), vld1q_u8(from + TILE_BYTES)}};
            vst1q_u8_x2(rows + y * stride + first * TILE, row);
        }
    }
}

static void tile_chroma_neon(uint8_t *tiles, const uint8_t *cb, ptrdiff_t cb_stride,
                             const uint8_t *cr, ptrdiff_t cr_stride, size_t count)
{
    for (size_t next = 0; next < count; next += 2) {
        const size_t first = VPVR_MIN(next, count - 2), x = first * TILE_PAIRS;
        for (ptrdiff_t y = 0; y < TILE; y++) {
            const uint8x16_t blue = vld1q_u8(cb + y * cb_stride + x);
            const uint8x16_t red = vld1q_u8(cr + y * cr_stride + x);
            uint8_t *to = tiles + first * TILE_BYTES + y * TILE;
            vst1q_u8(to, vzip1q_u8(blue, red));
            vst1q_u8(to + TILE_BYTES, vzip2q_u8(blue, red));
        }
    }
}

static void untile_chroma_neon(uint8_t *cb, ptrdiff_t cb_stride, uint8_t *cr, ptrdiff_t cr_stride,
                               const uint8_t *tiles, size_t count)
{
    for (size_t next = 0; next < count; next += 2) {
        const size_t first = VPVR_MIN(next, count - 2), x = first * TILE_PAIRS;
        for (ptrdiff_t y = 0; y < TILE; y++) {
            const uint8_t *from = tiles + first * TILE_BYTES + y * TILE;
            const uint8x16_t left = vld1q_u8(from), right = vld1q_u8(from + TILE_BYTES);
            vst1q_u8(cb + y * cb_stride + x, vuzp1q_u8(left, right));
            vst1q_u8(cr + y * cr_stride + x, vuzp2q_u8(left, right));
        }
    }
}

void vpvr_hm12_kernels_simd(struct vpvr_hm12_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_NEON)
        *kernels = (struct vpvr_hm12_kernels){tile_luma_neon, untile_luma_neon, tile_chroma_neon,
                                              untile_chroma_neon};
}
#endif
