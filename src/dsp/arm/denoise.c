/* SPDX-License-Identifier: MIT */
/* A row's last vector overlaps the one before it. */
#include "dsp/denoise.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#include "base/util.h"

#define STEP sizeof(uint8x16_t)

static void median_row_neon(uint8_t *restrict to, const struct vpvr_neighbours *from, size_t count,
                            uint8_t low, uint8_t high)
{
    if (count < STEP) {
        vpvr_median_row_c(to, from, count, low, high);
        return;
    }
    const struct vpvr_neighbours rows = *from;
    for (size_t next = 0; next < count; next += STEP) {
        const size_t x = VPVR_MIN(next, count - STEP);
        const uint8x16_t centre = vld1q_u8(rows.centre + x);
        const uint8x16_t a = vld1q_u8(rows.around[0] + x), b = vld1q_u8(rows.around[1] + x);
        const uint8x16_t c = vld1q_u8(rows.around[2] + x), d = vld1q_u8(rows.around[3] + x);
        const uint8x16_t one = vmaxq_u8(vminq_u8(a, b), vminq_u8(c, d));
        const uint8x16_t other = vminq_u8(vmaxq_u8(a, b), vmaxq_u8(c, d));
        const uint8x16_t median =
            vminq_u8(vmaxq_u8(centre, vminq_u8(one, other)), vmaxq_u8(one, other));
        const uint8x16_t within =
            vandq_u8(vcgeq_u8(centre, vdupq_n_u8(low)), vcleq_u8(centre, vdupq_n_u8(high)));
        vst1q_u8(to + x, vbslq_u8(within, median, centre));
    }
}

static void smooth_row_neon(uint8_t *restrict to, const struct vpvr_neighbours *from, size_t count,
                            uint8_t strength)
{
    if (count < STEP) {
        vpvr_smooth_row_c(to, from, count, strength);
        return;
    }
    const struct vpvr_neighbours rows = *from;
    const uint8x16_t share = vdupq_n_u8(strength), rest = vdupq_n_u8(128 - 4 * strength);
    for (size_t next = 0; next < count; next += STEP) {
        const size_t x = VPVR_MIN(next, count - STEP);
        const uint8x16_t centre = vld1q_u8(rows.centre + x);
        uint16x8_t low = vmull_u8(vget_low_u8(centre), vget_low_u8(rest));
        uint16x8_t high = vmull_high_u8(centre, rest);
#pragma GCC unroll 4
        for (size_t i = 0; i < VPVR_COUNT(rows.around); i++) {
            const uint8x16_t neighbour = vld1q_u8(rows.around[i] + x);
            low = vmlal_u8(low, vget_low_u8(neighbour), vget_low_u8(share));
            high = vmlal_high_u8(high, neighbour, share);
        }
        vst1q_u8(to + x, vrshrn_high_n_u16(vrshrn_n_u16(low, 7), high, 7));
    }
}

static inline uint8x16_t temporal_neon(uint8x16_t history, uint8x16_t now, uint8x16_t reach)
{
    const uint8x16_t near = vminq_u8(vabdq_u8(history, now), reach);
    const uint8x16_t pull =
        vshrq_n_u8(vminq_u8(vmulq_u8(near, vdupq_n_u8(3)), vsubq_u8(reach, near)), 2);
    return vminq_u8(vmaxq_u8(history, vqsubq_u8(now, pull)), vqaddq_u8(now, pull));
}

static void temporal_row_neon(uint8_t *restrict history, const uint8_t *restrict now, size_t count,
                              uint8_t reach)
{
    if (count < STEP) {
        vpvr_temporal_row_c(history, now, count, reach);
        return;
    }
    const uint8x16_t reaches = vdupq_n_u8(reach);
    /* The last vector overlaps the one before, so it is computed before that one is stored. */
    const size_t end = count - STEP;
    const uint8x16_t last = temporal_neon(vld1q_u8(history + end), vld1q_u8(now + end), reaches);
    for (size_t x = 0; x < end; x += STEP)
        vst1q_u8(history + x, temporal_neon(vld1q_u8(history + x), vld1q_u8(now + x), reaches));
    vst1q_u8(history + end, last);
}

static uint16_t roughness_neon(const uint8_t *run)
{
    uint16x8_t sums = vdupq_n_u16(0);
    for (size_t x = 0; x < VPVR_ROUGHNESS_RUN; x += STEP) {
        const uint8x16_t left = vld1q_u8(run + x - 1), right = vld1q_u8(run + x + 1);
        const uint8x16_t centre = vld1q_u8(run + x);
        sums = vabaq_u16(sums, vshll_n_u8(vget_low_u8(centre), 1),
                         vaddl_u8(vget_low_u8(left), vget_low_u8(right)));
        sums = vabaq_u16(sums, vshll_high_n_u8(centre, 1), vaddl_high_u8(left, right));
    }
    return vaddvq_u16(sums);
}

void vpvr_denoise_kernels_simd(struct vpvr_denoise_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_NEON)
        *kernels = (struct vpvr_denoise_kernels){median_row_neon, smooth_row_neon,
                                                 temporal_row_neon, roughness_neon};
}
#endif
