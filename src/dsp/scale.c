/* SPDX-License-Identifier: MIT */
#include "dsp/scale.h"

#include "dsp/hm12.h"

#define BLOCK VPVR_SCALE_BLOCK
#define HALF (BLOCK / 2)

_Static_assert(BLOCK == VPVR_HM12_TILE, "a block is one row of a tile");
_Static_assert(1 << VPVR_SCALE_UNITY_BITS == VPVR_FILTER_UNITY, "taps add up to one");

static inline uint8_t to_sample(int16_t sum)
{
    const int16_t value =
        (int16_t)((int16_t)(sum + VPVR_FILTER_UNITY / 2) >> VPVR_SCALE_UNITY_BITS);
    const int16_t positive = VPVR_MAX(value, 0);
    return (uint8_t)VPVR_MIN(positive, UINT8_MAX);
}

void vpvr_untile_row(uint8_t *restrict row, const uint8_t *restrict tiles, size_t blocks)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < blocks; i++)
        memcpy(row + i * BLOCK, tiles + i * BLOCK * VPVR_HM12_TILE, BLOCK);
}

static void split_pairs(uint8_t *restrict cb, uint8_t *restrict cr, const uint8_t *restrict pairs,
                        size_t blocks)
{
    for (size_t x = 0; x < blocks * BLOCK; x++) {
        cb[x] = pairs[2 * x];
        cr[x] = pairs[2 * x + 1];
    }
}

void vpvr_filter_vertically_c(uint8_t *restrict out, const uint8_t *const rows[VPVR_V_TAPS],
                              const int8_t taps[VPVR_V_TAPS], size_t blocks)
{
    for (size_t x = 0; x < blocks * BLOCK; x++)
        out[x] = to_sample((int16_t)(rows[0][x] * taps[0] + rows[1][x] * taps[1] +
                                     rows[2][x] * taps[2] + rows[3][x] * taps[3] +
                                     rows[4][x] * taps[4] + rows[5][x] * taps[5]));
}

void vpvr_filter_horizontally_c(uint8_t *restrict out, const uint8_t *restrict row,
                                const int16_t *first, const int8_t *taps, size_t count)
{
    for (size_t x = 0; x < count; x++, taps += VPVR_H_TAPS) {
        const uint8_t *samples = row + first[x];
        int16_t sum = 0;
        for (size_t tap = 0; tap < VPVR_H_TAPS; tap++)
            sum = (int16_t)(sum + samples[tap] * taps[tap]);
        out[x] = to_sample(sum);
    }
}

size_t vpvr_bundle_columns(struct vpvr_column_bundle *bundles, const int16_t *first,
                           const int8_t *taps, size_t count)
{
    size_t made = 0;
    for (; count >= BLOCK && made * BLOCK < count; made++) {
        struct vpvr_column_bundle *bundle = &bundles[made];
        bundle->x = (uint16_t)VPVR_MIN(made * BLOCK, count - BLOCK);
        for (size_t i = 0; i < BLOCK; i++) {
            const size_t x = bundle->x + i, half = i / HALF, at = 2 * (i % HALF);
            bundle->first[half] = first[x - i % HALF];
            const int32_t place = first[x] - bundle->first[half];
            if (place + 1 >= BLOCK)
                return 0;
            bundle->places[half][at] = (uint8_t)place;
            bundle->places[half][at + 1] = (uint8_t)(place + 1);
            for (size_t pair = 0; pair < VPVR_H_TAPS / 2; pair++)
                memcpy(&bundle->taps[pair][half][at], &taps[x * VPVR_H_TAPS + 2 * pair], 2);
        }
    }
    return made;
}

void vpvr_filter_bundles_c(uint8_t *restrict out, const uint8_t *restrict row,
                           const struct vpvr_column_bundle *bundles, size_t count)
{
    for (const struct vpvr_column_bundle *bundle = bundles; bundle < bundles + count; bundle++) {
        for (size_t i = 0; i < BLOCK; i++) {
            const size_t half = i / HALF, at = 2 * (i % HALF);
            const uint8_t *samples = row + bundle->first[half] + bundle->places[half][at];
            int16_t sum = 0;
            for (size_t tap = 0; tap < VPVR_H_TAPS; tap++)
                sum = (int16_t)(sum + samples[tap] * bundle->taps[tap / 2][half][at + tap % 2]);
            out[bundle->x + i] = to_sample(sum);
        }
    }
}

void vpvr_scale_kernels_init(struct vpvr_scale_kernels *kernels, enum vpvr_cpu_level level)
{
    *kernels = (struct vpvr_scale_kernels){
        .split_pairs = split_pairs,
        .filter_vertically = vpvr_filter_vertically_c,
        .filter_horizontally = vpvr_filter_horizontally_c,
        .filter_bundles = vpvr_filter_bundles_c,
    };
    VPVR_INIT_SIMD(vpvr_scale_kernels_simd, kernels, level);
}

VPVR_KERNEL_FAMILY(vpvr_scale_kernels, struct vpvr_scale_kernels, vpvr_scale_kernels_init)
