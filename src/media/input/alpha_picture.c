/* SPDX-License-Identifier: MIT */
#include "media/input/alpha_picture.h"

#include <libswscale/swscale.h>
#include <math.h>

#include "media/input/reader.h"

#define PIXEL_SIZE 4
#define ALPHA 3
#define ROW_ALIGNMENT 64
#define METHOD (SWS_BICUBIC | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP | SWS_ACCURATE_RND)
#define UNITY (1 << 16) /* of swscale's contrast and saturation */

void vpvr_alpha_picture_free(struct vpvr_alpha_picture *picture)
{
    av_free(picture->rgba);
    *picture = (struct vpvr_alpha_picture){0};
}

/* False, with nothing allocated, if swscale cannot do it. */
static bool convert(struct vpvr_alpha_picture *to, int32_t width, int32_t height,
                    const AVFrame *from)
{
    struct SwsContext *scaler = sws_getContext(from->width, from->height, from->format, width,
                                               height, AV_PIX_FMT_RGBA, METHOD, NULL, NULL, NULL);
    if (!scaler)
        return false;
    if (from->colorspace != AVCOL_SPC_RGB) {
        const int *matrix = sws_getCoefficients(from->colorspace);
        sws_setColorspaceDetails(scaler, matrix, from->color_range == AVCOL_RANGE_JPEG, matrix,
                                 true, 0, UNITY, UNITY);
    }
    /* Rows are padded and one is added, because swscale may write past the last pixel. */
    const size_t stride = vpvr_round_up((size_t)width * PIXEL_SIZE, ROW_ALIGNMENT);
    uint8_t *const planes[4] = {vpvr_ffmpeg_need(av_calloc((size_t)height + 1, stride))};
    const int strides[4] = {(int)stride};
    sws_scale(scaler, (const uint8_t *const *)from->data, from->linesize, 0, from->height, planes,
              strides);
    sws_freeContext(scaler);
    *to = (struct vpvr_alpha_picture){planes[0], (ptrdiff_t)stride, width, height};
    return true;
}

static uint8_t multiply(uint32_t colour, uint32_t alpha)
{
    return (colour * alpha + UINT8_MAX / 2) / UINT8_MAX;
}

static uint8_t divide(uint32_t colour, uint32_t alpha)
{
    return alpha ? VPVR_MIN((colour * UINT8_MAX + alpha / 2) / alpha, UINT8_MAX) : 0;
}

static void apply_alpha(const struct vpvr_alpha_picture *picture,
                        uint8_t (*apply)(uint32_t colour, uint32_t alpha))
{
    for (int32_t y = 0; y < picture->height; y++) {
        uint8_t *pixel = picture->rgba + y * picture->stride;
        for (int32_t x = 0; x < picture->width; x++, pixel += PIXEL_SIZE)
            for (int32_t c = 0; c < ALPHA; c++)
                pixel[c] = apply(pixel[c], pixel[ALPHA]);
    }
}

/* Premultiplies by alpha, or the colours of transparent pixels would fringe each edge. */
static bool shrink(struct vpvr_alpha_picture *picture, double factor)
{
    struct vpvr_alpha_picture large = *picture;
    *picture = (struct vpvr_alpha_picture){0};
    apply_alpha(&large, multiply);
    const AVFrame view = {
        .data = {large.rgba},
        .linesize = {(int)large.stride},
        .width = large.width,
        .height = large.height,
        .format = AV_PIX_FMT_RGBA,
        .colorspace = AVCOL_SPC_RGB,
    };
    const bool done = convert(picture, (int32_t)fmax(round(large.width * factor), 1),
                              (int32_t)fmax(round(large.height * factor), 1), &view);
    vpvr_alpha_picture_free(&large);
    apply_alpha(picture, divide);
    return done;
}

static bool read_first(struct vpvr_alpha_picture *picture, struct vpvr_reader *reader,
                       AVFrame *frame, int32_t max_width, int32_t max_height,
                       struct vpvr_error *error)
{
    if (!vpvr_reader_read(reader, VPVR_TRACK_VIDEO, frame, &(struct vpvr_timing){0}))
        return vpvr_fail_as(error, DATA, "%s has no picture that can be decoded",
                            vpvr_reader_name(reader));
    const double factor =
        fmin((double)max_width / frame->width, (double)max_height / frame->height);
    if (!convert(picture, frame->width, frame->height, frame) ||
        (factor < 1 && !shrink(picture, factor)))
        return vpvr_fail_as(error, DATA, "cannot convert the %dx%d picture of %s", frame->width,
                            frame->height, vpvr_reader_name(reader));
    return true;
}

bool vpvr_alpha_picture_load(struct vpvr_alpha_picture *picture, const char *path,
                             int32_t max_width, int32_t max_height, struct vpvr_error *error)
{
    struct vpvr_reader *reader = vpvr_reader_open(path, false, error);
    if (!reader)
        return false;
    AVFrame *frame = vpvr_frame_new();
    const bool loaded = read_first(picture, reader, frame, max_width, max_height, error);
    av_frame_free(&frame);
    vpvr_reader_close(reader);
    return loaded;
}
