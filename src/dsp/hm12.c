#include "dsp/hm12.h"

#include "base/picture.h"
#include "base/util.h"

#define TILE VPVR_HM12_TILE
#define TILE_BYTES (TILE * TILE)
#define TILE_PAIRS (TILE / 2)

/* These take `tiles` at the start of one row in its first tile. */

static void tile_luma_row(uint8_t *tiles, const uint8_t *row, int32_t width)
{
    for (; width >= TILE; width -= TILE, row += TILE, tiles += TILE_BYTES)
        memcpy(tiles, row, TILE);
    for (int32_t x = 0; x < width; x++)
        tiles[x] = row[x];
}

static void untile_luma_row(uint8_t *row, const uint8_t *tiles, int32_t width)
{
    for (; width >= TILE; width -= TILE, row += TILE, tiles += TILE_BYTES)
        memcpy(row, tiles, TILE);
    for (int32_t x = 0; x < width; x++)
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

void vpvr_hm12_tile(uint8_t *luma, uint8_t *chroma, const struct vpvr_picture *from)
{
    for (int32_t row = 0; row < from->height; row++)
        tile_luma_row(luma + vpvr_hm12_offset(0, row), vpvr_picture_row(from, 0, row), from->width);
    for (int32_t row = 0; row < vpvr_plane_height(from, 1); row++)
        tile_chroma_row(chroma + vpvr_hm12_offset(0, row), vpvr_picture_row(from, 1, row),
                        vpvr_picture_row(from, 2, row), vpvr_plane_width(from, 1));
}

void vpvr_hm12_untile(const struct vpvr_picture *to, const uint8_t *luma, const uint8_t *chroma)
{
    for (int32_t row = 0; row < to->height; row++)
        untile_luma_row(vpvr_picture_row(to, 0, row), luma + vpvr_hm12_offset(0, row), to->width);
    for (int32_t row = 0; row < vpvr_plane_height(to, 1); row++)
        untile_chroma_row(vpvr_picture_row(to, 1, row), vpvr_picture_row(to, 2, row),
                          chroma + vpvr_hm12_offset(0, row), vpvr_plane_width(to, 1));
}
