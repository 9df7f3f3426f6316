/* SPDX-License-Identifier: MIT */
#include "card/board/path.h"

#include <math.h>

#include "base/picture.h"
#include "base/util.h"

#define MID_GREY 128
#define WHITE 235
#define MATRIX_ONE 4096
#define HUE_TURN 256
#define BALANCE_END 128

/* Avoids 0 and 255, which BT.656 reserves for timing codes. */
static uint8_t legal(int32_t value)
{
    return (uint8_t)vpvr_clamp(value, 1, 254);
}

static int32_t divide_rounding(int64_t value, int32_t divisor)
{
    return (int32_t)((value + (value < 0 ? -divisor : divisor) / 2) / divisor);
}

static void draw_noise(struct vpvr_conditioner *conditioner)
{
    const struct vpvr_picture *picture = &conditioner->picture;
    uint32_t noise = conditioner->noise;
    for (int32_t y = 0; y < picture->height; y++) {
        uint8_t *row = vpvr_picture_row(picture, 0, y);
        for (int32_t x = 0; x < picture->width; x++) {
            noise = noise * 1664525 + 1013904223; /* a full-period linear congruence */
            row[x] = (uint8_t)(VPVR_BLACK + ((noise >> 16) * (WHITE - VPVR_BLACK + 1) >> 16));
        }
    }
    conditioner->noise = noise;
}

static void adjust_luma(const struct vpvr_picture *to, const struct vpvr_picture *from,
                        const struct vpvr_picture_path *path)
{
    uint8_t levels[256];
    for (int32_t level = 0; level < 256; level++)
        levels[level] = legal(
            MID_GREY + path->brightness +
            divide_rounding((int64_t)(level - MID_GREY) * path->contrast, VPVR_PICTURE_UNITY));
    for (int32_t y = 0; y < to->height; y++) {
        const uint8_t *in = vpvr_picture_row(from, 0, y);
        uint8_t *out = vpvr_picture_row(to, 0, y);
        for (int32_t x = 0; x < to->width; x++)
            out[x] = levels[in[x]];
    }
}

/* Makes one of the two chroma planes as a mix of both. */
static void mix_chroma(const struct vpvr_picture *to, int32_t plane,
                       const struct vpvr_picture *from, double of_cb, double of_cr)
{
    const int64_t cb_weight = lround(of_cb * MATRIX_ONE);
    const int64_t cr_weight = lround(of_cr * MATRIX_ONE);
    const int32_t width = vpvr_plane_width(to, plane);
    for (int32_t y = 0; y < vpvr_plane_height(to, plane); y++) {
        const uint8_t *cb = vpvr_picture_row(from, 1, y);
        const uint8_t *cr = vpvr_picture_row(from, 2, y);
        uint8_t *out = vpvr_picture_row(to, plane, y);
        for (int32_t x = 0; x < width; x++) {
            const int64_t mix =
                (cb[x] - VPVR_NO_COLOUR) * cb_weight + (cr[x] - VPVR_NO_COLOUR) * cr_weight;
            out[x] = legal(VPVR_NO_COLOUR + divide_rounding(mix, MATRIX_ONE));
        }
    }
}

static void adjust_chroma(const struct vpvr_picture *to, const struct vpvr_picture *from,
                          const struct vpvr_picture_path *path)
{
    const double angle = 2 * M_PI * path->hue / HUE_TURN;
    const double scale = path->feed == VPVR_FEED_COLOUR ? 1.0 / VPVR_PICTURE_UNITY : 0;
    const double cb = path->saturation[0] * scale;
    const double cr = path->saturation[1] * scale;
    mix_chroma(to, 1, from, cb * cos(angle), -cb * sin(angle));
    mix_chroma(to, 2, from, cr * sin(angle), cr * cos(angle));
}

static void take_plane(struct vpvr_picture *to, const struct vpvr_picture *from, int32_t plane)
{
    to->plane[plane] = from->plane[plane];
    to->stride[plane] = from->stride[plane];
}

void vpvr_condition_picture(struct vpvr_conditioner *conditioner,
                            const struct vpvr_picture_path *path, struct vpvr_signal_frame *frame)
{
    struct vpvr_picture *picture = &frame->picture;
    struct vpvr_picture *own = &conditioner->picture;
    const bool luma_changes = path->brightness || path->contrast != VPVR_PICTURE_UNITY;
    const bool chroma_changes = path->feed != VPVR_FEED_COLOUR || path->hue ||
                                path->saturation[0] != VPVR_PICTURE_UNITY ||
                                path->saturation[1] != VPVR_PICTURE_UNITY;
    if (!luma_changes && !chroma_changes)
        return;

    vpvr_picture_alloc(own, picture->width, picture->height, picture->chroma);
    if (!vpvr_feed_has_signal(path->feed)) {
        vpvr_picture_fill(own, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
        if (path->feed == VPVR_FEED_NOISE)
            draw_noise(conditioner);
        *picture = *own;
        frame->vbi_count = 0;
        return;
    }
    if (luma_changes) {
        adjust_luma(own, picture, path);
        take_plane(picture, own, 0);
    }
    if (chroma_changes) {
        adjust_chroma(own, picture, path);
        take_plane(picture, own, 1);
        take_plane(picture, own, 2);
    }
}

int32_t vpvr_gain_of_decibels(double decibels)
{
    return (int32_t)lround(VPVR_AUDIO_UNITY * pow(10, decibels / 20));
}

/* A balance of -1 or 1 counts as the centre, since V4L2's centre value rounds to one of them. */
struct vpvr_audio_path vpvr_audio_path_balanced(int32_t gain, int32_t balance)
{
    const int32_t full = BALANCE_END - 1;
    return (struct vpvr_audio_path){{
        divide_rounding((int64_t)gain * VPVR_MIN(BALANCE_END - balance, full), full),
        divide_rounding((int64_t)gain * VPVR_MIN(BALANCE_END + balance, full), full),
    }};
}

void vpvr_condition_audio(const struct vpvr_audio_path *path, struct vpvr_signal_frame *frame)
{
    for (size_t channel = 0; channel < 2; channel++) {
        const int64_t gain = path->gain[channel];
        if (gain == VPVR_AUDIO_UNITY)
            continue;
        for (size_t i = 0; i < frame->sound_count; i++) {
            int16_t *sample = &frame->sound[2 * i + channel];
            *sample = (int16_t)vpvr_clamp(divide_rounding(*sample * gain, VPVR_AUDIO_UNITY),
                                          INT16_MIN, INT16_MAX);
        }
    }
}
