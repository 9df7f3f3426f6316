/* SPDX-License-Identifier: MIT */
#include "dsp/hm12.h"

#include "base/picture.h"
#include "base/util.h"

#define TILE VPVR_HM12_TILE
#define TILE_BYTES VPVR_HM12_TILE_BYTES
#define TILE_PAIRS (TILE / 2)

/* These take `tiles` at the start of one row in its first tile. */

static void tile_luma_row(uint8_t *tiles, const uint8_t *row, size_t width)
{
    for (; width >= TILE; width -= TILE, row += TILE, tiles += TILE_BYTES)
        memcpy(tiles, row, TILE);
    for (size_t x = 0; x < width; x++)
        tiles[x] = row[x];
}

static void untile_luma_row(uint8_t *row, const uint8_t *tiles, size_t width)
{
    for (; width >= TILE; width -= TILE, row += TILE, tiles += TILE_BYTES)
        memcpy(row, tiles, TILE);
    for (size_t x = 0; x < width; x++)
        row[x] = tiles[x];
}

static void tile_chroma_row(uint8_t *tiles, const uint8_t *cb, const uint8_t *cr, size_t pairs)
{
    for (size_t i = 0; i < pairs; i++) {
        uint8_t *pair = tiles + i / TILE_PAIRS * TILE_BYTES + i % TILE_PAIRS * 2;
        pair[0] = cb[i];
        pair[1] = cr[i];
    }
}

static void untile_chroma_row(uint8_t *cb, uint8_t *cr, const uint8_t *tiles, size_t pairs)
{
    for (size_t i = 0; i < pairs; i++) {
        const uint8_t *pair = tiles + i / TILE_PAIRS * TILE_BYTES + i % TILE_PAIRS * 2;
        cb[i] = pair[0];
        cr[i] = pair[1];
    }
}

static void tile_luma_c(uint8_t *tiles, const uint8_t *rows, ptrdiff_t stride, size_t count)
{
    for (ptrdiff_t y = 0; y < TILE; y++)
        tile_luma_row(tiles + y * TILE, rows + y * stride, count * TILE);
}

static void untile_luma_c(uint8_t *rows, ptrdiff_t stride, const uint8_t *tiles, size_t count)
{
    for (ptrdiff_t y = 0; y < TILE; y++)
        untile_luma_row(rows + y * stride, tiles + y * TILE, count * TILE);
}

static void tile_chroma_c(uint8_t *tiles, const uint8_t *cb, ptrdiff_t cb_stride, const uint8_t *cr,
                          ptrdiff_t cr_stride, size_t count)
{
    for (ptrdiff_t y = 0; y < TILE; y++)
        tile_chroma_row(tiles + y * TILE, cb + y * cb_stride, cr + y * cr_stride,
                        count * TILE_PAIRS);
}

static void untile_chroma_c(uint8_t *cb, ptrdiff_t cb_stride, uint8_t *cr, ptrdiff_t cr_stride,
                            const uint8_t *tiles, size_t count)
{
    for (ptrdiff_t y = 0; y < TILE; y++)
        untile_chroma_row(cb + y * cb_stride, cr + y * cr_stride, tiles + y * TILE,
                          count * TILE_PAIRS);
}

void vpvr_hm12_kernels_init(struct vpvr_hm12_kernels *kernels, enum vpvr_cpu_level level)
{
    *kernels =
        (struct vpvr_hm12_kernels){tile_luma_c, untile_luma_c, tile_chroma_c, untile_chroma_c};
    VPVR_INIT_SIMD(vpvr_hm12_kernels_simd, kernels, level);
}

VPVR_KERNEL_FAMILY(vpvr_hm12_kernels, struct vpvr_hm12_kernels, vpvr_hm12_kernels_init)

/* The kernels convert bands of whole tiles. The rest, right of them and below, goes row by row. */
struct bands {
    size_t width; /* of the plane, in samples */
    int32_t height;
    size_t tiles;      /* in a band */
    size_t band_width; /* in samples */
    int32_t band_rows; /* of all bands */
};

static struct bands split_into_bands(const struct vpvr_picture *picture, int32_t plane)
{
    const size_t width = vpvr_plane_width(picture, plane), tile_width = plane ? TILE_PAIRS : TILE;
    const int32_t height = vpvr_plane_height(picture, plane);
    const size_t tiles = width / tile_width;
    return (struct bands){width, height, tiles, tiles * tile_width,
                          tiles >= VPVR_HM12_MIN_BAND ? height - height % TILE : 0};
}

static int32_t first_remaining_row(const struct bands *bands)
{
    return bands->band_width == bands->width ? bands->band_rows : 0;
}

static size_t first_remaining_sample(const struct bands *bands, int32_t row)
{
    return row < bands->band_rows ? bands->band_width : 0;
}

void vpvr_hm12_tile(uint8_t *luma, uint8_t *chroma, const struct vpvr_picture *from)
{
    const struct vpvr_hm12_kernels *kernels = vpvr_hm12_kernels();
    struct bands bands = split_into_bands(from, 0);
    for (int32_t row = 0; row < bands.band_rows; row += TILE)
        kernels->tile_luma(luma + vpvr_hm12_offset(0, row), vpvr_picture_row(from, 0, row),
                           from->stride[0], bands.tiles);
    for (int32_t row = first_remaining_row(&bands); row < bands.height; row++) {
        const size_t x = first_remaining_sample(&bands, row);
        tile_luma_row(luma + vpvr_hm12_offset(x, row), vpvr_picture_row(from, 0, row) + x,
                      bands.width - x);
    }

    bands = split_into_bands(from, 1);
    for (int32_t row = 0; row < bands.band_rows; row += TILE)
        kernels->tile_chroma(chroma + vpvr_hm12_offset(0, row), vpvr_picture_row(from, 1, row),
                             from->stride[1], vpvr_picture_row(from, 2, row), from->stride[2],
                             bands.tiles);
    for (int32_t row = first_remaining_row(&bands); row < bands.height; row++) {
        const size_t x = first_remaining_sample(&bands, row);
        tile_chroma_row(chroma + vpvr_hm12_offset(2 * x, row), vpvr_picture_row(from, 1, row) + x,
                        vpvr_picture_row(from, 2, row) + x, bands.width - x);
    }
}

void vpvr_hm12_untile(const struct vpvr_picture *to, const uint8_t *luma, const uint8_t *chroma)
{
    const struct vpvr_hm12_kernels *kernels = vpvr_hm12_kernels();
    struct bands bands = split_into_bands(to, 0);
    for (int32_t row = 0; row < bands.band_rows; row += TILE)
        kernels->untile_luma(vpvr_picture_row(to, 0, row), to->stride[0],
                             luma + vpvr_hm12_offset(0, row), bands.tiles);
    for (int32_t row = first_remaining_row(&bands); row < bands.height; row++) {
        const size_t x = first_remaining_sample(&bands, row);
        untile_luma_row(vpvr_picture_row(to, 0, row) + x, luma + vpvr_hm12_offset(x, row),
                        bands.width - x);
    }

    bands = split_into_bands(to, 1);
    for (int32_t row = 0; row < bands.band_rows; row += TILE)
        kernels->untile_chroma(vpvr_picture_row(to, 1, row), to->stride[1],
                               vpvr_picture_row(to, 2, row), to->stride[2],
                               chroma + vpvr_hm12_offset(0, row), bands.tiles);
    for (int32_t row = first_remaining_row(&bands); row < bands.height; row++) {
        const size_t x = first_remaining_sample(&bands, row);
        untile_chroma_row(vpvr_picture_row(to, 1, row) + x, vpvr_picture_row(to, 2, row) + x,
                          chroma + vpvr_hm12_offset(2 * x, row), bands.width - x);
    }
}
