/* SPDX-License-Identifier: MIT */
#include <stdio.h>
#include <stdlib.h>

#include "dsp/scale.h"
#include "harness.h"

#define WIDTH 720
#define BLOCK VPVR_SCALE_BLOCK
#define MAX_MAGNITUDE 128
#define STEP_ONE 48

/* Cuts random taps down to what a filter may have, beginning with any of them. */
static void limit_taps(struct trial *trial, int8_t *taps, size_t count)
{
    const size_t start = draw(trial, 0, count - 1, 0);
    const int32_t divisor = (int32_t)draw(trial, 1, 4, 4);
    int32_t left = MAX_MAGNITUDE;
    for (size_t i = 0; i < count; i++) {
        int8_t *tap = &taps[(start + i) % count];
        *tap = (int8_t)VPVR_MAX(-left, VPVR_MIN(*tap / divisor, left));
        left -= abs(*tap);
    }
}

static void try_split_pairs(struct trial *trial, const void *table)
{
    const struct vpvr_scale_kernels *kernels = table;
    const size_t blocks = draw(trial, 0, WIDTH / BLOCK, WIDTH / 2 / BLOCK + 1);
    uint8_t *cb = buffer(trial, blocks * BLOCK, 1);
    uint8_t *cr = buffer(trial, blocks * BLOCK, 1);
    const uint8_t *pairs = buffer(trial, 2 * blocks * BLOCK, 1);
    CALL(trial, kernels->split_pairs(cb, cr, pairs, blocks));
}

static void try_filter_vertically(struct trial *trial, const void *table)
{
    const struct vpvr_scale_kernels *kernels = table;
    const size_t blocks = draw(trial, 0, WIDTH / BLOCK + 1, WIDTH / BLOCK);
    const uint8_t *rows[VPVR_V_TAPS];
    for (size_t tap = 0; tap < VPVR_V_TAPS; tap++)
        rows[tap] = buffer(trial, blocks * BLOCK, 1);
    int8_t *taps = buffer(trial, VPVR_V_TAPS, 1);
    limit_taps(trial, taps, VPVR_V_TAPS);
    uint8_t *out = buffer(trial, blocks * BLOCK, 1);
    CALL(trial, kernels->filter_vertically(out, rows, taps, blocks));
}

struct sweep {
    size_t count;
    int16_t *first;
    int8_t *taps;
    const uint8_t *row;
    uint8_t *out;
};

static struct sweep draw_sweep(struct trial *trial, size_t fewest, size_t longest_step,
                               size_t reach)
{
    const size_t count = draw(trial, fewest, WIDTH, WIDTH * 3 / 4);
    const size_t step = draw(trial, 0, longest_step * STEP_ONE, STEP_ONE * 4 / 3);
    const int32_t start = -(int32_t)draw(trial, 0, VPVR_H_TAPS, 0);
    int16_t *first = buffer(trial, count * sizeof *first, sizeof *first);
    int8_t *taps = buffer(trial, count * VPVR_H_TAPS, 1);
    for (size_t x = 0; x < count; x++) {
        first[x] = (int16_t)(start + (int32_t)(x * step / STEP_ONE));
        limit_taps(trial, taps + x * VPVR_H_TAPS, VPVR_H_TAPS);
    }
    const uint8_t *samples = buffer(trial, first[count - 1] - start + reach, 1);
    return (struct sweep){count, first, taps, samples - start, buffer(trial, count, 1)};
}

static void try_filter_horizontally(struct trial *trial, const void *table)
{
    const struct vpvr_scale_kernels *kernels = table;
    const struct sweep sweep = draw_sweep(trial, 1, 8, VPVR_H_TAPS);
    CALL(trial,
         kernels->filter_horizontally(sweep.out, sweep.row, sweep.first, sweep.taps, sweep.count));
}

static void try_filter_bundles(struct trial *trial, const void *table)
{
    const struct vpvr_scale_kernels *kernels = table;
    const struct sweep sweep = draw_sweep(trial, BLOCK, 2, VPVR_BUNDLE_REACH);
    struct vpvr_column_bundle bundles[WIDTH / BLOCK];
    const size_t count = vpvr_bundle_columns(bundles, sweep.first, sweep.taps, sweep.count);
    CALL(trial, kernels->filter_bundles(sweep.out, sweep.row, bundles, count));

    uint8_t plain[WIDTH];
    vpvr_filter_horizontally_c(plain, sweep.row, sweep.first, sweep.taps, sweep.count);
    if (memcmp(plain, sweep.out, sweep.count) != 0) {
        fputs("scale: bundles differ from the filter that they were made from\n", stderr);
        exit(EXIT_FAILURE);
    }
}

void check_scale(void)
{
    CHECK_FAMILY("scale", struct vpvr_scale_kernels, vpvr_scale_kernels_init,
                 KERNEL(struct vpvr_scale_kernels, split_pairs, NEON | AVX2),
                 KERNEL(struct vpvr_scale_kernels, filter_vertically, NEON | AVX2 | AVX512),
                 KERNEL(struct vpvr_scale_kernels, filter_horizontally, NEON | AVX2 | AVX512),
                 KERNEL(struct vpvr_scale_kernels, filter_bundles, NEON | AVX2));
}
