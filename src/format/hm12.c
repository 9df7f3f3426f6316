/* SPDX-License-Identifier: MIT */
#include "format/hm12.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "chip/standard.h"
#include "dsp/hm12.h"

#define TILE VPVR_HM12_TILE
#define HEIGHT_STEP (2 * TILE) /* chroma has half the lines, in whole tiles too */

/* Thresholds for the mean difference between the samples of two lines. */
#define MAX_LINE_DIFFERENCE 24 /* for a picture; text has about 30, compressed data 85 */
#define CLEAR_MARGIN 2

static size_t luma_size(int32_t height)
{
    return (size_t)VPVR_HM12_WIDTH * height;
}

size_t vpvr_hm12_frame_size(int32_t width, int32_t height)
{
    const bool legal = width > 0 && width <= VPVR_HM12_WIDTH && width % 2 == 0 && height > 0 &&
                       height <= VPVR_TV_MAX_HEIGHT && height % HEIGHT_STEP == 0;
    return legal ? luma_size(height) * 3 / 2 : 0;
}

void vpvr_hm12_clear(uint8_t *frame, int32_t height)
{
    memset(frame, VPVR_BLACK, luma_size(height));
    memset(frame + luma_size(height), VPVR_NO_COLOUR, luma_size(height) / 2);
}

static bool check(const struct vpvr_picture *picture, size_t length, struct vpvr_error *error)
{
    const size_t size = vpvr_hm12_frame_size(picture->width, picture->height);
    if (picture->chroma != VPVR_CHROMA_420)
        return vpvr_fail_as(error, ARGUMENT, "HM12 holds only 4:2:0 pictures");
    if (!size)
        return vpvr_fail_as(error, ARGUMENT, "HM12 cannot hold a picture of %dx%d", picture->width,
                            picture->height);
    return length >= size ||
           vpvr_fail_as(error, ARGUMENT, "an HM12 frame of %d lines takes %zu bytes, not %zu",
                        picture->height, size, length);
}

bool vpvr_hm12_decode(const struct vpvr_picture *to, const void *frame, size_t length,
                      struct vpvr_error *error)
{
    if (!check(to, length, error))
        return false;
    vpvr_hm12_untile(to, frame, (const uint8_t *)frame + luma_size(to->height));
    return true;
}

bool vpvr_hm12_encode(void *frame, size_t length, const struct vpvr_picture *from,
                      struct vpvr_error *error)
{
    if (!check(from, length, error))
        return false;
    if (from->width < VPVR_HM12_WIDTH)
        vpvr_hm12_clear(frame, from->height);
    vpvr_hm12_tile(frame, (uint8_t *)frame + luma_size(from->height), from);
    return true;
}

/* The guess sees a file as one tall tiled plane, in which luma and chroma take turns. */
struct plane {
    const uint8_t *data;
    size_t lines;
};

static double line_difference(const struct plane *plane, size_t a, size_t b)
{
    uint32_t sum = 0;
    for (size_t x = 0; x < VPVR_HM12_WIDTH; x++)
        sum += abs(plane->data[vpvr_hm12_offset(x, a)] - plane->data[vpvr_hm12_offset(x, b)]);
    return (double)sum / VPVR_HM12_WIDTH;
}

/* The mean difference between lines that are `distance` apart, from a sample of them. */
static double difference_at(const struct plane *plane, size_t distance)
{
    double sum = 0, count = 0;
    for (size_t line = 0; line + distance < plane->lines; line += TILE - 1, count++)
        sum += line_difference(plane, line, line + distance);
    return count ? sum / count : 0;
}

/* In HM12 the sample at a tile's right edge resembles the next tile, not the next bytes. */
static bool looks_tiled(const struct plane *plane)
{
    uint64_t to_next_tile = 0, to_next_bytes = 0;
    for (size_t line = 0; line < plane->lines; line++) {
        for (size_t x = TILE; x < VPVR_HM12_WIDTH; x += TILE) {
            /* Two apart, so that Cb meets Cb. */
            const uint8_t *edge = plane->data + vpvr_hm12_offset(x - 2, line);
            to_next_tile += abs(*edge - plane->data[vpvr_hm12_offset(x, line)]);
            to_next_bytes += abs(*edge - edge[2]);
        }
    }
    return to_next_tile <= 2 * to_next_bytes && difference_at(plane, 2) <= MAX_LINE_DIFFERENCE;
}

/* The least line difference at the luma/chroma boundaries of this height: large if it is right. */
static double weakest_seam(const struct plane *plane, size_t height)
{
    const size_t frame = height * 3 / 2;
    double weakest = height < plane->lines ? UINT8_MAX : 0;
    for (size_t line = height; line < plane->lines; line += line % frame ? height / 2 : height)
        weakest = VPVR_MIN(weakest, line_difference(plane, line - 1, line));
    return weakest;
}

static enum vpvr_hm12_guess weigh(double for_480, double for_576)
{
    if (for_480 > 2 * for_576 + CLEAR_MARGIN)
        return VPVR_HM12_480;
    return for_576 > 2 * for_480 + CLEAR_MARGIN ? VPVR_HM12_576 : VPVR_HM12_AMBIGUOUS;
}

static enum vpvr_hm12_guess guess_from_content(const struct plane *plane)
{
    const size_t short_frame = VPVR_HM12_480 * 3 / 2, tall_frame = VPVR_HM12_576 * 3 / 2;
    const enum vpvr_hm12_guess guess =
        weigh(weakest_seam(plane, VPVR_HM12_480), weakest_seam(plane, VPVR_HM12_576));
    if (guess != VPVR_HM12_AMBIGUOUS || plane->lines <= tall_frame)
        return guess;
    /* Frames resemble each other, so a large difference at one frame size favours the other. */
    return weigh(difference_at(plane, tall_frame), difference_at(plane, short_frame));
}

static bool holds_whole_frames(int64_t length, int32_t height)
{
    return length > 0 && (uint64_t)length % (luma_size(height) * 3 / 2) == 0;
}

enum vpvr_hm12_guess vpvr_hm12_guess_height(const uint8_t *start, size_t size, int64_t length)
{
    const bool fits_480 = holds_whole_frames(length, VPVR_HM12_480);
    if (fits_480 != holds_whole_frames(length, VPVR_HM12_576))
        return fits_480 ? VPVR_HM12_480 : VPVR_HM12_576;

    const struct plane plane = {
        .data = start,
        .lines = VPVR_MIN(size, VPVR_HM12_GUESS_BYTES) / luma_size(TILE) * TILE,
    };
    if (!fits_480 && (plane.lines < VPVR_HM12_480 || !looks_tiled(&plane)))
        return VPVR_HM12_NOT;
    return guess_from_content(&plane);
}
