/* SPDX-License-Identifier: MIT */
/* The rows of the display's scaler: fetch, filter down the columns, then along the row. */
#ifndef VPVR_DSP_SCALE_H
#define VPVR_DSP_SCALE_H

#include "chip/filters.h"
#include "dsp/cpu.h"

/* Kernels that take `blocks` work on so many runs of this many bytes. */
#define VPVR_SCALE_BLOCK 16
#define VPVR_SCALE_UNITY_BITS 6

/* Gathers one row of an HM12 plane, from where it starts in its first tile. */
void vpvr_untile_row(uint8_t *restrict row, const uint8_t *restrict tiles, size_t blocks);

/*
 * Both filters give (sum + 32) >> 6, limited to 0..255. The magnitudes of a set of taps add up
 * to 128 at most, so every partial sum fits 16 bits.
 */
typedef void vpvr_vertical_filter(uint8_t *restrict out, const uint8_t *const rows[VPVR_V_TAPS],
                                  const int8_t taps[VPVR_V_TAPS], size_t blocks);

/*
 * Output x weighs the samples from row[first[x]] on with the taps from taps[x * VPVR_H_TAPS] on.
 * `first` never falls.
 */
typedef void vpvr_horizontal_filter(uint8_t *restrict out, const uint8_t *restrict row,
                                    const int16_t *first, const int8_t *taps, size_t count);

/*
 * A block of outputs of the same filter, laid out for byte shuffles, which is twice as fast. In
 * each half, the taps 2n and 2n + 1 weigh the samples at `places` from row[first + 2n] on.
 */
struct vpvr_column_bundle {
    _Alignas(32) uint8_t places[2][VPVR_SCALE_BLOCK];
    int8_t taps[VPVR_H_TAPS / 2][2][VPVR_SCALE_BLOCK];
    int16_t first[2];
    uint16_t x; /* of its first output */
};

typedef void vpvr_bundle_filter(uint8_t *restrict out, const uint8_t *restrict row,
                                const struct vpvr_column_bundle *bundles, size_t count);

/* A bundle may read so many bytes from each `first` on. */
#define VPVR_BUNDLE_REACH (VPVR_SCALE_BLOCK + VPVR_H_TAPS - 2)

/* Returns how many it made: 0 for under one block of outputs, or a scale below one half. */
size_t vpvr_bundle_columns(struct vpvr_column_bundle *bundles, const int16_t *first,
                           const int8_t *taps, size_t count);

struct vpvr_scale_kernels {
    /* Deinterleaves Cb,Cr pairs into `blocks` blocks of each. */
    void (*split_pairs)(uint8_t *restrict cb, uint8_t *restrict cr, const uint8_t *restrict pairs,
                        size_t blocks);
    vpvr_vertical_filter *filter_vertically;
    vpvr_horizontal_filter *filter_horizontally;
    vpvr_bundle_filter *filter_bundles;
};

const struct vpvr_scale_kernels *vpvr_scale_kernels(void);
void vpvr_scale_kernels_init(struct vpvr_scale_kernels *kernels, enum vpvr_cpu_level level);
void vpvr_scale_kernels_simd(struct vpvr_scale_kernels *kernels, enum vpvr_cpu_level level);

/* Vector code leaves rows that are shorter than a vector to these. */
vpvr_vertical_filter vpvr_filter_vertically_c;
vpvr_horizontal_filter vpvr_filter_horizontally_c;
/* The reference for the vector versions. Plain C is faster without bundles. */
vpvr_bundle_filter vpvr_filter_bundles_c;

#endif
