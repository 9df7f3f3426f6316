/* Row kernels of the noise reduction. Every value on the way fits in 16 bits. */
#ifndef VPVR_DSP_DENOISE_H
#define VPVR_DSP_DENOISE_H

#include <stddef.h>
#include <stdint.h>

/* Runs of samples, and of four neighbours of each. A line of three names its two ends twice. */
struct vpvr_neighbours {
    const uint8_t *centre;
    const uint8_t *around[4];
};

/* The median of the five, where the centre is from `low` to `high`; elsewhere the centre. */
void vpvr_median_row(uint8_t *restrict to, const struct vpvr_neighbours *from, size_t count,
                     uint8_t low, uint8_t high);

/* Each neighbour weighs `strength` 128ths, at most 16, and the centre the rest. */
void vpvr_smooth_row(uint8_t *restrict to, const struct vpvr_neighbours *from, size_t count,
                     uint8_t strength);

/*
 * Replaces `history` by `now`, drawn towards the history by three quarters of their difference,
 * but by no more than a quarter of what that difference lacks to `reach`, which is at most 85.
 */
void vpvr_temporal_row(uint8_t *restrict history, const uint8_t *restrict now, size_t count,
                       uint8_t reach);

#define VPVR_ROUGHNESS_RUN 64

/* The sum of a run's absolute second differences. It reads a sample more at each end. */
uint16_t vpvr_roughness(const uint8_t *run);

#endif
