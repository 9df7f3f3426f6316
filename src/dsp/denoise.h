/* SPDX-License-Identifier: MIT */
/* Row kernels of the noise reduction. Every value on the way fits in 16 bits. */
#ifndef VPVR_DSP_DENOISE_H
#define VPVR_DSP_DENOISE_H

#include "dsp/cpu.h"

#define VPVR_ROUGHNESS_RUN 64

/* A run of samples and of their four neighbours. A 3-tap filter gives each neighbour twice. */
struct vpvr_neighbours {
    const uint8_t *centre;
    const uint8_t *around[4];
};

/* The median of the five, where the centre is from `low` to `high`; elsewhere the centre. */
typedef void vpvr_median_kernel(uint8_t *restrict to, const struct vpvr_neighbours *from,
                                size_t count, uint8_t low, uint8_t high);

/* Each neighbour weighs `strength` 128ths, at most 16, and the centre the rest. */
typedef void vpvr_smooth_kernel(uint8_t *restrict to, const struct vpvr_neighbours *from,
                                size_t count, uint8_t strength);

/*
 * Replaces `history` by `now`, moved towards the history by min(3 * d, reach - d) / 4, where d is
 * their difference. From `reach` on, which is at most 85, a difference is motion and is kept.
 */
typedef void vpvr_temporal_kernel(uint8_t *restrict history, const uint8_t *restrict now,
                                  size_t count, uint8_t reach);

struct vpvr_denoise_kernels {
    vpvr_median_kernel *median_row;
    vpvr_smooth_kernel *smooth_row;
    vpvr_temporal_kernel *temporal_row;
    /* The sum of a run's absolute second differences. It reads a sample more at each end. */
    uint16_t (*roughness)(const uint8_t *run);
};

const struct vpvr_denoise_kernels *vpvr_denoise_kernels(void);
void vpvr_denoise_kernels_init(struct vpvr_denoise_kernels *kernels, enum vpvr_cpu_level level);

void vpvr_denoise_kernels_simd(struct vpvr_denoise_kernels *kernels, enum vpvr_cpu_level level);

/* Vector code calls these for a row that is shorter than a vector. */
vpvr_median_kernel vpvr_median_row_c;
vpvr_smooth_kernel vpvr_smooth_row_c;
vpvr_temporal_kernel vpvr_temporal_row_c;

#endif
