/* SPDX-License-Identifier: MIT */
#include "dsp/hm12.h"
#include "harness.h"

#define TILE VPVR_HM12_TILE
#define MAX_TILES (VPVR_HM12_WIDTH / TILE)

struct band {
    size_t count;
    uint8_t *tiles;
    uint8_t *rows[2];
    ptrdiff_t stride[2];
};

/* Luma has one plane of rows, and chroma two. */
static struct band draw_band(struct trial *trial, size_t planes)
{
    struct band band = {.count = draw(trial, VPVR_HM12_MIN_BAND, MAX_TILES, MAX_TILES)};
    band.tiles = buffer(trial, band.count * VPVR_HM12_TILE_BYTES, 1);
    const size_t width = band.count * TILE / planes;
    for (size_t i = 0; i < planes; i++) {
        band.stride[i] = draw(trial, width, width + 100, vpvr_round_up(width, 64));
        band.rows[i] = buffer(trial, (TILE - 1) * band.stride[i] + width, 1);
    }
    return band;
}

static void try_tile_luma(struct trial *trial, const void *table)
{
    const struct vpvr_hm12_kernels *kernels = table;
    const struct band band = draw_band(trial, 1);
    CALL(trial, kernels->tile_luma(band.tiles, band.rows[0], band.stride[0], band.count));
}

static void try_untile_luma(struct trial *trial, const void *table)
{
    const struct vpvr_hm12_kernels *kernels = table;
    const struct band band = draw_band(trial, 1);
    CALL(trial, kernels->untile_luma(band.rows[0], band.stride[0], band.tiles, band.count));
}

static void try_tile_chroma(struct trial *trial, const void *table)
{
    const struct vpvr_hm12_kernels *kernels = table;
    const struct band band = draw_band(trial, 2);
    CALL(trial, kernels->tile_chroma(band.tiles, band.rows[0], band.stride[0], band.rows[1],
                                     band.stride[1], band.count));
}

static void try_untile_chroma(struct trial *trial, const void *table)
{
    const struct vpvr_hm12_kernels *kernels = table;
    const struct band band = draw_band(trial, 2);
    CALL(trial, kernels->untile_chroma(band.rows[0], band.stride[0], band.rows[1], band.stride[1],
                                       band.tiles, band.count));
}

void check_hm12(void)
{
    CHECK_FAMILY("hm12", struct vpvr_hm12_kernels, vpvr_hm12_kernels_init,
                 KERNEL(struct vpvr_hm12_kernels, tile_luma, NEON | AVX2 | AVX512),
                 KERNEL(struct vpvr_hm12_kernels, untile_luma, NEON | AVX2 | AVX512),
                 KERNEL(struct vpvr_hm12_kernels, tile_chroma, NEON | AVX2),
                 KERNEL(struct vpvr_hm12_kernels, untile_chroma, NEON | AVX2));
}
