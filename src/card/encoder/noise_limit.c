/* SPDX-License-Identifier: MIT */
#include "card/encoder/noise_limit.h"

#include <stdlib.h>

#include "base/util.h"
#include "chip/standard.h"

#define TILE 16
#define ROWS_APART 7 /* only every so many rows are measured */
#define UNITY 256
/* The roughness allowed at no bits, and how much more for each bit a pixel of the rate. */
#define FREE_ROUGHNESS 14
#define ROUGHNESS_PER_BIT 28

struct plane {
    uint8_t *data;
    ptrdiff_t stride;
    int32_t width, height;
};

/* The mean step between neighbours, across or down within a field, whichever is less. */
static uint32_t roughness_of(const struct plane *plane)
{
    uint32_t across = 0, down = 0, count = 0;
    for (int32_t y = 2; y < plane->height; y += ROWS_APART) {
        const uint8_t *row = plane->data + y * plane->stride;
        const uint8_t *above = row - 2 * plane->stride;
        for (int32_t x = 1; x < plane->width; x++) {
            across += abs(row[x] - row[x - 1]);
            down += abs(row[x] - above[x]);
        }
        count += plane->width - 1;
    }
    return count ? VPVR_MIN(across, down) / count : 0;
}

/* Draws each sample towards the mean of all. */
static void lower_contrast(const struct plane *tile, int32_t gain)
{
    int32_t sum = 0;
    for (int32_t y = 0; y < tile->height; y++)
        for (int32_t x = 0; x < tile->width; x++)
            sum += tile->data[y * tile->stride + x];
    const int32_t base = sum * (UNITY - gain) / (tile->width * tile->height) + UNITY / 2;
    for (int32_t y = 0; y < tile->height; y++) {
        uint8_t *row = tile->data + y * tile->stride;
        for (int32_t x = 0; x < tile->width; x++)
            row[x] = (uint8_t)((row[x] * gain + base) / UNITY);
    }
}

static void limit_roughness(const struct plane *plane, uint32_t limit)
{
    const uint32_t roughness = roughness_of(plane);
    if (roughness <= limit)
        return;
    for (int32_t y = 0; y < plane->height; y += TILE) {
        for (int32_t x = 0; x < plane->width; x += TILE) {
            const struct plane tile = {plane->data + y * plane->stride + x, plane->stride,
                                       VPVR_MIN(TILE, plane->width - x),
                                       VPVR_MIN(TILE, plane->height - y)};
            lower_contrast(&tile, (int32_t)(limit * UNITY / roughness));
        }
    }
}

void vpvr_limit_noise(struct vpvr_picture *picture, const struct vpvr_video_format *format)
{
    const uint64_t bits =
        (uint64_t)format->bit_rate * vpvr_frame_ticks(format->standard) / VPVR_PTS_RATE;
    const uint32_t limit =
        FREE_ROUGHNESS + (uint32_t)(ROUGHNESS_PER_BIT * bits / format->width / format->height);
    for (int32_t p = 0; p < 3; p++) {
        const int32_t shift = p > 0;
        const struct plane plane = {picture->plane[p], (ptrdiff_t)picture->stride[p],
                                    picture->width >> shift, picture->height >> shift};
        limit_roughness(&plane, limit);
    }
}
