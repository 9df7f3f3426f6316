/* SPDX-License-Identifier: MIT */
#include "card/encoder/denoise.h"

#include "base/picture.h"
#include "base/util.h"
#include "chip/standard.h"
#include "dsp/denoise.h"

#define MIN_THRESHOLD 5 /* the largest at which the temporal kernel changes nothing */
#define NOISE_ROW_STEP 16
#define MAX_NOISE VPVR_MAX_SPATIAL_STRENGTH
#define TEMPORAL_PER_NOISE 3

enum shape {
    HORIZONTAL,
    VERTICAL,
    PLUS,
    DIAGONALS
};

/* A row and the two next to it in its field or frame. */
struct rows {
    const uint8_t *above, *here, *below;
    size_t width;
};

typedef void row_filter(uint8_t *to, const struct rows *rows,
                        const struct vpvr_filter_settings *settings, bool chroma);

void vpvr_denoiser_free(struct vpvr_denoiser *denoiser)
{
    vpvr_picture_free(&denoiser->despeckled);
    vpvr_picture_free(&denoiser->smoothed);
    vpvr_picture_free(&denoiser->history);
}

/* The neighbours of each sample of a row, except its first and last. */
static struct vpvr_neighbours neighbours(const struct rows *rows, enum shape shape)
{
    const uint8_t *above = rows->above + 1, *here = rows->here + 1, *below = rows->below + 1;
    switch (shape) {
    case HORIZONTAL:
        return (struct vpvr_neighbours){here, {here - 1, here + 1, here - 1, here + 1}};
    case VERTICAL:
        return (struct vpvr_neighbours){here, {above, below, above, below}};
    case PLUS:
        return (struct vpvr_neighbours){here, {here - 1, here + 1, above, below}};
    default:
        return (struct vpvr_neighbours){here, {above - 1, above + 1, below - 1, below + 1}};
    }
}

static void keep_ends(uint8_t *to, const struct rows *rows)
{
    to[0] = rows->here[0];
    to[rows->width - 1] = rows->here[rows->width - 1];
}

static void median_filter(uint8_t *to, const struct rows *rows,
                          const struct vpvr_filter_settings *settings, bool chroma)
{
    static const enum shape shapes[] = {
        [VPVR_MEDIAN_HORIZONTAL] = HORIZONTAL,
        [VPVR_MEDIAN_VERTICAL] = VERTICAL,
        [VPVR_MEDIAN_BOTH] = PLUS,
        [VPVR_MEDIAN_DIAGONAL] = DIAGONALS,
    };
    const struct vpvr_neighbours from = neighbours(rows, shapes[settings->median]);
    vpvr_denoise_kernels()->median_row(to + 1, &from, rows->width - 2, settings->median_low[chroma],
                                       settings->median_high[chroma]);
    keep_ends(to, rows);
}

static void smooth(uint8_t *to, const struct rows *rows, enum shape shape, uint8_t strength)
{
    const struct vpvr_neighbours from = neighbours(rows, shape);
    vpvr_denoise_kernels()->smooth_row(to + 1, &from, rows->width - 2, strength);
    keep_ends(to, rows);
}

static void spatial_filter(uint8_t *to, const struct rows *rows,
                           const struct vpvr_filter_settings *settings, bool chroma)
{
    const uint8_t strength = settings->spatial_strength;
    uint8_t half_done[VPVR_TV_WIDTH];
    switch (settings->spatial[chroma]) {
    case VPVR_SPATIAL_OFF:
        memcpy(to, rows->here, rows->width);
        break;
    case VPVR_SPATIAL_HORIZONTAL:
        smooth(to, rows, HORIZONTAL, strength);
        break;
    case VPVR_SPATIAL_VERTICAL:
        smooth(to, rows, VERTICAL, strength);
        break;
    case VPVR_SPATIAL_SEPARABLE:
        smooth(half_done, rows, VERTICAL, strength);
        smooth(to, &(struct rows){half_done, half_done, half_done, rows->width}, HORIZONTAL,
               strength);
        break;
    case VPVR_SPATIAL_SYMMETRIC:
        smooth(to, rows, PLUS, strength);
        break;
    }
}

static void filter_frame(struct vpvr_signal_frame *frame, struct vpvr_picture *to,
                         row_filter *filter, const struct vpvr_filter_settings *settings)
{
    const struct vpvr_picture *from = &frame->picture;
    const int32_t step = frame->interlaced ? 2 : 1;
    vpvr_picture_alloc(to, from->width, from->height, from->chroma);
    for (int32_t plane = 0; plane < 3; plane++) {
        const int32_t height = vpvr_plane_height(from, plane);
        for (int32_t y = 0; y < height; y++) {
            const struct rows rows = {
                .above = vpvr_picture_row(from, plane, y >= step ? y - step : y),
                .here = vpvr_picture_row(from, plane, y),
                .below = vpvr_picture_row(from, plane, y + step < height ? y + step : y),
                .width = vpvr_plane_width(from, plane),
            };
            filter(vpvr_picture_row(to, plane, y), &rows, settings, plane > 0);
        }
    }
    frame->picture = *to;
}

static void temporal_filter(struct vpvr_denoiser *denoiser, struct vpvr_picture *picture,
                            uint32_t strength)
{
    struct vpvr_picture *history = &denoiser->history;
    if (!denoiser->has_history || history->height != picture->height) {
        vpvr_picture_alloc(history, picture->width, picture->height, picture->chroma);
        vpvr_picture_copy(history, picture);
        return;
    }
    for (int32_t plane = 0; plane < 3; plane++)
        for (int32_t y = 0; y < vpvr_plane_height(picture, plane); y++)
            vpvr_denoise_kernels()->temporal_row(
                vpvr_picture_row(history, plane, y), vpvr_picture_row(picture, plane, y),
                vpvr_plane_width(picture, plane), MIN_THRESHOLD + strength);
    *picture = *history;
}

/*
 * Estimates the luma noise as about twice its standard deviation. Takes the median roughness of
 * many short runs, because picture detail is rough too but seldom fills most of them.
 */
static uint32_t measure_noise(const struct vpvr_picture *picture)
{
    uint32_t runs_at[MAX_NOISE + 1] = {0}, runs = 0;
    for (int32_t y = NOISE_ROW_STEP / 2; y < picture->height; y += NOISE_ROW_STEP) {
        const uint8_t *row = vpvr_picture_row(picture, 0, y);
        for (int32_t x = 1; x + VPVR_ROUGHNESS_RUN < picture->width; x += VPVR_ROUGHNESS_RUN) {
            const uint32_t level = vpvr_denoise_kernels()->roughness(row + x) / VPVR_ROUGHNESS_RUN;
            runs_at[VPVR_MIN(level, MAX_NOISE)]++;
            runs++;
        }
    }
    uint32_t noise = 0;
    for (uint32_t seen = runs_at[0]; seen < runs / 2; seen += runs_at[noise])
        noise++;
    return noise;
}

void vpvr_denoise(struct vpvr_denoiser *denoiser, const struct vpvr_filter_settings *settings,
                  struct vpvr_signal_frame *frame)
{
    struct vpvr_filter_settings now = *settings;
    const uint32_t noise = now.automatic ? measure_noise(&frame->picture) : 0;
    if (now.automatic & VPVR_AUTO_SPATIAL)
        now.spatial_strength = noise;
    if (now.automatic & VPVR_AUTO_TEMPORAL)
        now.temporal_strength = VPVR_MIN(TEMPORAL_PER_NOISE * noise, VPVR_MAX_TEMPORAL_STRENGTH);

    if (now.median != VPVR_MEDIAN_OFF)
        filter_frame(frame, &denoiser->despeckled, median_filter, &now);
    if (now.spatial_strength &&
        (now.spatial[0] != VPVR_SPATIAL_OFF || now.spatial[1] != VPVR_SPATIAL_OFF))
        filter_frame(frame, &denoiser->smoothed, spatial_filter, &now);
    if (now.temporal_strength)
        temporal_filter(denoiser, &frame->picture, now.temporal_strength);
    denoiser->has_history = now.temporal_strength > 0;
}
