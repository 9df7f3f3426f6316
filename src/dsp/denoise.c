/* SPDX-License-Identifier: MIT */
#include "dsp/denoise.h"

/* Narrow types throughout, so that the compiler picks narrow vector lanes. */
static inline uint8_t lesser(uint8_t a, uint8_t b)
{
    return a < b ? a : b;
}

static inline uint8_t greater(uint8_t a, uint8_t b)
{
    return a > b ? a : b;
}

static inline uint8_t excess(uint8_t a, uint8_t b)
{
    return greater(a, b) - b;
}

static inline uint8_t limited(uint8_t value, uint8_t low, uint8_t high)
{
    return lesser(greater(value, low), high);
}

void vpvr_median_row_c(uint8_t *restrict to, const struct vpvr_neighbours *from, size_t count,
                       uint8_t low, uint8_t high)
{
    const uint8_t *centre = from->centre, *a = from->around[0], *b = from->around[1],
                  *c = from->around[2], *d = from->around[3];
    for (size_t x = 0; x < count; x++) {
        /* The middle two of the neighbours, in either order. */
        const uint8_t one = greater(lesser(a[x], b[x]), lesser(c[x], d[x]));
        const uint8_t other = lesser(greater(a[x], b[x]), greater(c[x], d[x]));
        const uint8_t median = limited(centre[x], lesser(one, other), greater(one, other));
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
        const uint8_t distance = greater(history[x], now[x]) - lesser(history[x], now[x]);
        const uint8_t near = lesser(distance, reach);
        /* Rounded down, so that the last step of a difference dies away too. */
        const uint8_t pull = lesser(3 * near, reach - near) >> 2;
        history[x] = now[x] + lesser(excess(history[x], now[x]), pull) -
                     lesser(excess(now[x], history[x]), pull);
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
#if defined(__x86_64__)
    vpvr_denoise_kernels_x86(kernels, level);
#elif defined(__aarch64__)
    vpvr_denoise_kernels_arm(kernels, level);
#else
    (void)level;
#endif
}

VPVR_KERNEL_FAMILY(vpvr_denoise_kernels, struct vpvr_denoise_kernels, vpvr_denoise_kernels_init)
