/* SPDX-License-Identifier: MIT */
#include "dsp/scale.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define BLOCK VPVR_SCALE_BLOCK
#define WORDS 8 /* in a vector */

static void split_pairs_neon(uint8_t *restrict cb, uint8_t *restrict cr,
                             const uint8_t *restrict pairs, size_t blocks)
{
    for (size_t x = 0; x < blocks * BLOCK; x += BLOCK) {
        const uint8x16x2_t parted = vld2q_u8(pairs + 2 * x);
        vst1q_u8(cb + x, parted.val[0]);
        vst1q_u8(cr + x, parted.val[1]);
    }
}

static inline int16x8_t widen(uint8x8_t samples)
{
    return vreinterpretq_s16_u16(vmovl_u8(samples));
}

static inline uint8x8_t to_samples(int16x8_t sums)
{
    return vqrshrun_n_s16(sums, VPVR_SCALE_UNITY_BITS);
}

static void filter_vertically_neon(uint8_t *restrict out, const uint8_t *const rows[VPVR_V_TAPS],
                                   const int8_t taps[VPVR_V_TAPS], size_t blocks)
{
    for (size_t x = 0; x < blocks * BLOCK; x += BLOCK) {
        int16x8_t low = vdupq_n_s16(0), high = low;
#pragma GCC unroll 6
        for (size_t tap = 0; tap < VPVR_V_TAPS; tap++) {
            const uint8x16_t samples = vld1q_u8(rows[tap] + x);
            low = vmlaq_n_s16(low, widen(vget_low_u8(samples)), taps[tap]);
            high = vmlaq_n_s16(high, widen(vget_high_u8(samples)), taps[tap]);
        }
        vst1q_u8(out + x, vcombine_u8(to_samples(low), to_samples(high)));
    }
}

/* Four partial sums for each of outputs x and x + 1. */
static inline int16x8_t weigh_two(const uint8_t *row, const int16_t *first, const int8_t *taps,
                                  size_t x)
{
    const int8x16_t by = vld1q_s8(taps + x * VPVR_H_TAPS);
    return vpaddq_s16(vmulq_s16(widen(vld1_u8(row + first[x])), vmovl_s8(vget_low_s8(by))),
                      vmulq_s16(widen(vld1_u8(row + first[x + 1])), vmovl_high_s8(by)));
}

static void filter_horizontally_neon(uint8_t *restrict out, const uint8_t *restrict row,
                                     const int16_t *first, const int8_t *taps, size_t count)
{
    if (count < WORDS) {
        vpvr_filter_horizontally_c(out, row, first, taps, count);
        return;
    }
    for (size_t next = 0; next < count; next += WORDS) {
        const size_t x = VPVR_MIN(next, count - WORDS); /* the last may overlap */
        const int16x8_t left =
            vpaddq_s16(weigh_two(row, first, taps, x), weigh_two(row, first, taps, x + 2));
        const int16x8_t right =
            vpaddq_s16(weigh_two(row, first, taps, x + 4), weigh_two(row, first, taps, x + 6));
        vst1_u8(out + x, to_samples(vpaddq_s16(left, right)));
    }
}

static void filter_bundles_neon(uint8_t *restrict out, const uint8_t *restrict row,
                                const struct vpvr_column_bundle *bundles, size_t count)
{
    for (const struct vpvr_column_bundle *bundle = bundles; bundle < bundles + count; bundle++) {
        for (size_t half = 0; half < 2; half++) {
            const uint8x16_t places = vld1q_u8(bundle->places[half]);
            int16x8_t low = vdupq_n_s16(0), high = low;
            for (size_t tap = 0; tap < VPVR_H_TAPS; tap += 2) {
                const uint8x16_t samples =
                    vqtbl1q_u8(vld1q_u8(row + bundle->first[half] + tap), places);
                const int8x16_t taps = vld1q_s8(bundle->taps[tap / 2][half]);
                low = vmlaq_s16(low, vreinterpretq_s16_u16(vmovl_u8(vget_low_u8(samples))),
                                vmovl_s8(vget_low_s8(taps)));
                high = vmlaq_s16(high, vreinterpretq_s16_u16(vmovl_high_u8(samples)),
                                 vmovl_high_s8(taps));
            }
            vst1_u8(out + bundle->x + half * VPVR_SCALE_BLOCK / 2,
                    vqrshrun_n_s16(vpaddq_s16(low, high), VPVR_SCALE_UNITY_BITS));
        }
    }
}

void vpvr_scale_kernels_simd(struct vpvr_scale_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_NEON) {
        kernels->split_pairs = split_pairs_neon;
        kernels->filter_vertically = filter_vertically_neon;
        kernels->filter_horizontally = filter_horizontally_neon;
        kernels->filter_bundles = filter_bundles_neon;
    }
}
#endif
