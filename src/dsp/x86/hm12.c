/* SPDX-License-Identifier: MIT */
/*
 * A vector holds some rows of one tile, or one row of some tiles; transposing 128-bit lanes turns
 * one into the other. A band's last group of tiles overlaps the one before it.
 */
#include "dsp/hm12.h"

#if defined(__x86_64__)
#include "base/util.h"
#include "dsp/x86/vector.h"

#define TILE VPVR_HM12_TILE
#define TILE_BYTES VPVR_HM12_TILE_BYTES
#define TILE_PAIRS (TILE / 2)

VPVR_AVX2 static inline __m256i low_lanes(__m256i a, __m256i b)
{
    return _mm256_permute2x128_si256(a, b, 0x20);
}

VPVR_AVX2 static inline __m256i high_lanes(__m256i a, __m256i b)
{
    return _mm256_permute2x128_si256(a, b, 0x31);
}

VPVR_AVX2 static void tile_luma_avx2(uint8_t *tiles, const uint8_t *rows, ptrdiff_t stride,
                                     size_t count)
{
    for (size_t next = 0; next < count; next += 2) {
        const size_t first = VPVR_MIN(next, count - 2);
#pragma GCC unroll 8
        for (ptrdiff_t y = 0; y < TILE; y += 2) {
            const uint8_t *from = rows + y * stride + first * TILE;
            uint8_t *to = tiles + first * TILE_BYTES + y * TILE;
            const __m256i upper = load_32(from), lower = load_32(from + stride);
            store_32(to, low_lanes(upper, lower));
            store_32(to + TILE_BYTES, high_lanes(upper, lower));
        }
    }
}

/* One row of two tiles, `apart` tiles from each other. */
VPVR_AVX2 static inline __m256i load_tile_rows(const uint8_t *from, size_t apart)
{
    return _mm256_set_m128i(load_16(from + apart * TILE_BYTES), load_16(from));
}

VPVR_AVX2 static void untile_luma_avx2(uint8_t *rows, ptrdiff_t stride, const uint8_t *tiles,
                                       size_t count)
{
    for (size_t next = 0; next < count; next += 4) {
        const size_t first = VPVR_MIN(next, count - 4);
        for (ptrdiff_t y = 0; y < TILE; y++) {
            const uint8_t *from = tiles + first * TILE_BYTES + y * TILE;
            uint8_t *to = rows + y * stride + first * TILE;
            store_32(to, load_tile_rows(from, 1));
            store_32(to + 2 * TILE, load_tile_rows(from + 2 * TILE_BYTES, 1));
        }
    }
}

VPVR_AVX2 static void tile_chroma_avx2(uint8_t *tiles, const uint8_t *cb, ptrdiff_t cb_stride,
                                       const uint8_t *cr, ptrdiff_t cr_stride, size_t count)
{
    for (size_t next = 0; next < count; next += 4) {
        const size_t first = VPVR_MIN(next, count - 4), x = first * TILE_PAIRS;
        for (ptrdiff_t y = 0; y < TILE; y += 2) {
            const uint8_t *blue = cb + y * cb_stride + x, *red = cr + y * cr_stride + x;
            const __m256i upper_cb = load_32(blue), lower_cb = load_32(blue + cb_stride);
            const __m256i upper_cr = load_32(red), lower_cr = load_32(red + cr_stride);
            const __m256i upper_even = _mm256_unpacklo_epi8(upper_cb, upper_cr);
            const __m256i lower_even = _mm256_unpacklo_epi8(lower_cb, lower_cr);
            const __m256i upper_odd = _mm256_unpackhi_epi8(upper_cb, upper_cr);
            const __m256i lower_odd = _mm256_unpackhi_epi8(lower_cb, lower_cr);
            uint8_t *to = tiles + first * TILE_BYTES + y * TILE;
            store_32(to, low_lanes(upper_even, lower_even));
            store_32(to + TILE_BYTES, low_lanes(upper_odd, lower_odd));
            store_32(to + 2 * TILE_BYTES, high_lanes(upper_even, lower_even));
            store_32(to + 3 * TILE_BYTES, high_lanes(upper_odd, lower_odd));
        }
    }
}

VPVR_AVX2 static void untile_chroma_avx2(uint8_t *cb, ptrdiff_t cb_stride, uint8_t *cr,
                                         ptrdiff_t cr_stride, const uint8_t *tiles, size_t count)
{
    const __m256i split = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15));
    for (size_t next = 0; next < count; next += 4) {
        const size_t first = VPVR_MIN(next, count - 4), x = first * TILE_PAIRS;
        for (ptrdiff_t y = 0; y < TILE; y++) {
            const uint8_t *from = tiles + first * TILE_BYTES + y * TILE;
            const __m256i even = _mm256_shuffle_epi8(load_tile_rows(from, 2), split);
            const __m256i odd = _mm256_shuffle_epi8(load_tile_rows(from + TILE_BYTES, 2), split);
            store_32(cb + y * cb_stride + x, _mm256_unpacklo_epi64(even, odd));
            store_32(cr + y * cr_stride + x, _mm256_unpackhi_epi64(even, odd));
        }
    }
}

/* Both ways are the same transposition of four vectors. */
VPVR_AVX512 static inline void transpose(uint8_t *to, ptrdiff_t to_step, const uint8_t *from,
                                         ptrdiff_t from_step)
{
    const __m512i a = load_64(from), b = load_64(from + from_step);
    const __m512i c = load_64(from + 2 * from_step), d = load_64(from + 3 * from_step);
    const __m512i ab_low = _mm512_shuffle_i64x2(a, b, _MM_SHUFFLE(1, 0, 1, 0));
    const __m512i cd_low = _mm512_shuffle_i64x2(c, d, _MM_SHUFFLE(1, 0, 1, 0));
    const __m512i ab_high = _mm512_shuffle_i64x2(a, b, _MM_SHUFFLE(3, 2, 3, 2));
    const __m512i cd_high = _mm512_shuffle_i64x2(c, d, _MM_SHUFFLE(3, 2, 3, 2));
    store_64(to, _mm512_shuffle_i64x2(ab_low, cd_low, _MM_SHUFFLE(2, 0, 2, 0)));
    store_64(to + to_step, _mm512_shuffle_i64x2(ab_low, cd_low, _MM_SHUFFLE(3, 1, 3, 1)));
    store_64(to + 2 * to_step, _mm512_shuffle_i64x2(ab_high, cd_high, _MM_SHUFFLE(2, 0, 2, 0)));
    store_64(to + 3 * to_step, _mm512_shuffle_i64x2(ab_high, cd_high, _MM_SHUFFLE(3, 1, 3, 1)));
}

VPVR_AVX512 static void tile_luma_avx512(uint8_t *tiles, const uint8_t *rows, ptrdiff_t stride,
                                         size_t count)
{
    for (size_t next = 0; next < count; next += 4) {
        const size_t first = VPVR_MIN(next, count - 4);
        for (ptrdiff_t y = 0; y < TILE; y += 4)
            transpose(tiles + first * TILE_BYTES + y * TILE, TILE_BYTES,
                      rows + y * stride + first * TILE, stride);
    }
}

VPVR_AVX512 static void untile_luma_avx512(uint8_t *rows, ptrdiff_t stride, const uint8_t *tiles,
                                           size_t count)
{
    for (size_t next = 0; next < count; next += 4) {
        const size_t first = VPVR_MIN(next, count - 4);
        for (ptrdiff_t y = 0; y < TILE; y += 4)
            transpose(rows + y * stride + first * TILE, stride,
                      tiles + first * TILE_BYTES + y * TILE, TILE_BYTES);
    }
}

void vpvr_hm12_kernels_simd(struct vpvr_hm12_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_AVX2)
        *kernels = (struct vpvr_hm12_kernels){tile_luma_avx2, untile_luma_avx2, tile_chroma_avx2,
                                              untile_chroma_avx2};
    if (level >= VPVR_CPU_AVX512) {
        kernels->tile_luma = tile_luma_avx512;
        kernels->untile_luma = untile_luma_avx512;
    }
}
#endif
