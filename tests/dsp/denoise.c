/* SPDX-License-Identifier: MIT */
#include "dsp/denoise.h"
#include "harness.h"

#define WIDTH 720

static struct vpvr_neighbours draw_neighbours(struct trial *trial, size_t count)
{
    struct vpvr_neighbours from = {.centre = buffer(trial, count, 1)};
    for (size_t i = 0; i < VPVR_COUNT(from.around); i++)
        from.around[i] = buffer(trial, count, 1);
    return from;
}

static void try_median_row(struct trial *trial, const void *table)
{
    const struct vpvr_denoise_kernels *kernels = table;
    const size_t count = draw(trial, 0, WIDTH, WIDTH - 2);
    const uint8_t low = draw(trial, 0, 255, 0), high = 255 - draw(trial, 0, 255, 0);
    const struct vpvr_neighbours from = draw_neighbours(trial, count);
    uint8_t *to = buffer(trial, count, 1);
    CALL(trial, kernels->median_row(to, &from, count, low, high));
}

static void try_smooth_row(struct trial *trial, const void *table)
{
    const struct vpvr_denoise_kernels *kernels = table;
    const size_t count = draw(trial, 0, WIDTH, WIDTH - 2);
    const uint8_t strength = draw(trial, 0, 16, 8);
    const struct vpvr_neighbours from = draw_neighbours(trial, count);
    uint8_t *to = buffer(trial, count, 1);
    CALL(trial, kernels->smooth_row(to, &from, count, strength));
}

static void try_temporal_row(struct trial *trial, const void *table)
{
    const struct vpvr_denoise_kernels *kernels = table;
    const size_t count = draw(trial, 0, WIDTH, WIDTH);
    const uint8_t reach = draw(trial, 0, 85, 13);
    uint8_t *history = buffer(trial, count, 1);
    const uint8_t *now = buffer(trial, count, 1);
    CALL(trial, kernels->temporal_row(history, now, count, reach));
}

static void try_roughness(struct trial *trial, const void *table)
{
    const struct vpvr_denoise_kernels *kernels = table;
    const uint8_t *samples = buffer(trial, VPVR_ROUGHNESS_RUN + 2, 1);
    uint16_t *result = buffer(trial, sizeof *result, sizeof *result);
    CALL(trial, *result = kernels->roughness(samples + 1));
}

void check_denoise(void)
{
    CHECK_FAMILY("denoise", struct vpvr_denoise_kernels, vpvr_denoise_kernels_init,
                 KERNEL(struct vpvr_denoise_kernels, median_row, NEON | AVX2),
                 KERNEL(struct vpvr_denoise_kernels, smooth_row, NEON | AVX2),
                 KERNEL(struct vpvr_denoise_kernels, temporal_row, NEON | AVX2),
                 KERNEL(struct vpvr_denoise_kernels, roughness, NEON | AVX2));
}
