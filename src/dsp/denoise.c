/* SPDX-License-Identifier: MIT */
#include "dsp/denoise.h"

/* Narrow types throughout, so that the compiler picks narrow vector lanes. */
static inline uint8_t min_u8(uint8_t a, uint8_t b)
{
    return a < b ? a : b;
}

static inline uint8_t max_u8(uint8_t a, uint8_t b)
{
    return a > b ? a : b;
}

static inline uint8_t saturating_sub(uint8_t a, uint8_t b)
{
    return max_u8(a, b) - b;
}

static inline uint8_t clamp_u8(uint8_t value, uint8_t low, uint8_t high)
{
    return min_u8(max_u8(value, low), high);
}

void vpvr_median_row_c(uint8_t *restrict to, const struct vpvr_neighbours *from, size_t count,
                       uint8_t low, uint8_t high)
{
    const uint8_t *centre = from->centre, *a = from->around[0], *b = from->around[1],
                  *c = from->around[2], *d = from->around[3];
    for (size_t x = 0; x < count; x++) {
        /* The middle two of the neighbours, in either order. */
        const uint8_t one = max_u8(min_u8(a[x], b[x]), min_u8(c[x], d[x]));
        const uint8_t other = min_u8(max_u8(a[x], b[x]), max_u8(c[x], d[x]));
        const uint8_t median = clamp_u8(centre[x], min_u8(one, other), max_u8(one, other));
        to[x] = ((centre[x] >= low) & (centre[x] <= high)) ? median : centre[x];
    }
}

void vpvr_smooth_row_c(uint8_t *restrict to, const struct vpvr_neighbours *from, size_t count,
                       uint8_t strength)
{
    const uint8_t *centre = from->centre, *a = from->around[0], *b = from->around[1],
                  *c = from->around[2], *d = from->around[3];
    const uint16_t rest = 128 - 4 * strength;
    for (size_t x = 0; x < count; x++) {
        const uint16_t around = a[x] + b[x] + c[x] + d[x];
        const uint16_t sum = around * strength + centre[x] * rest + 64;
        to[x] = sum >> 7;
    }
}

void vpvr_temporal_row_c(uint8_t *restrict history, const uint8_t *restrict now, size_t count,
                         uint8_t reach)
{
    for (size_t x = 0; x < count; x++) {
        const uint8_t distance = max_u8(history[x], now[x]) - min_u8(history[x], now[x]);
        const uint8_t near = min_u8(distance, reach);
        /* Rounded down, so that the last step of a difference dies away too. */
        const uint8_t pull = min_u8(3 * near, reach - near) >> 2;
        history[x] = now[x] + min_u8(saturating_sub(history[x], now[x]), pull) -
                     min_u8(saturating_sub(now[x], history[x]), pull);
    }
}

static uint16_t roughness_c(const uint8_t *run)
{
    uint16_t sum = 0;
    for (ptrdiff_t x = 0; x < VPVR_ROUGHNESS_RUN; x++) {
        const int16_t bend = (int16_t)(2 * run[x] - run[x - 1] - run[x + 1]);
        sum += bend < 0 ? -bend : bend;
    }
    return sum;
}

void vpvr_denoise_kernels_init(struct vpvr_denoise_kernels *kernels, enum vpvr_cpu_level level)
{
    *kernels = (struct vpvr_denoise_kernels){vpvr_median_row_c, vpvr_smooth_row_c,
                                             vpvr_temporal_row_c, roughness_c};
    VPVR_INIT_SIMD(vpvr_denoise_kernels_simd, kernels, level);
}

VPVR_KERNEL_FAMILY(vpvr_denoise_kernels, struct vpvr_denoise_kernels, vpvr_denoise_kernels_init)
