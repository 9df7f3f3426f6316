/* SPDX-License-Identifier: MIT */
#include "media/codec/scaler.h"

#include <libswscale/swscale.h>

#include "base/picture.h"
#include "media/ffmpeg.h"

#define EXACT (SWS_BITEXACT | SWS_ACCURATE_RND)

static enum AVPixelFormat pixel_format(const struct vpvr_picture *picture)
{
    return picture->chroma == VPVR_CHROMA_422 ? AV_PIX_FMT_YUV422P : AV_PIX_FMT_YUV420P;
}

static bool convert(struct vpvr_scaler *scaler, const AVFrame *to, const struct vpvr_picture *from,
                    int method)
{
    vpvr_ffmpeg_quiet();
    scaler->context =
        sws_getCachedContext(scaler->context, from->width, from->height, pixel_format(from),
                             to->width, to->height, to->format, method, NULL, NULL, NULL);
    const uint8_t *const planes[4] = {from->plane[0], from->plane[1], from->plane[2]};
    const int strides[4] = {from->stride[0], from->stride[1], from->stride[2]};
    return scaler->context &&
           sws_scale(scaler->context, planes, strides, 0, from->height, to->data, to->linesize) > 0;
}

static bool scale(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                  const struct vpvr_picture *from, int method)
{
    const AVFrame view = {
        .data = {to->plane[0], to->plane[1], to->plane[2]},
        .linesize = {to->stride[0], to->stride[1], to->stride[2]},
        .width = to->width,
        .height = to->height,
        .format = pixel_format(to),
    };
    return convert(scaler, &view, from, method);
}

void vpvr_scale(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                const struct vpvr_picture *from)
{
    /* swscale cannot build a long enough filter for the very smallest pictures. */
    const bool tiny = to->width < 32 || to->height < 16;
    scale(scaler, to, from, (tiny ? SWS_POINT : SWS_BICUBIC) | SWS_BITEXACT);
    vpvr_ffmpeg_need(scaler->context);
}

static void resize(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                   const struct vpvr_picture *from)
{
    /* swscale refuses only extreme ratios. */
    if (!scale(scaler, to, from, SWS_BILINEAR | EXACT))
        vpvr_picture_fill(to, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
}

/* Each chroma row of 4:2:0 is the mean of the two rows of its own field that it covers. */
static void halve_chroma(const struct vpvr_picture *to, const struct vpvr_picture *from)
{
    for (int32_t row = 0; row < to->height; row++)
        memcpy(vpvr_picture_row(to, 0, row), vpvr_picture_row(from, 0, row), to->width);
    const int32_t width = vpvr_plane_width(to, 1);
    for (int32_t p = 1; p < 3; p++) {
        for (int32_t row = 0; row < to->height / 2; row++) {
            const uint8_t *upper = vpvr_picture_row(from, p, 2 * row - row % 2);
            const uint8_t *lower = upper + 2 * from->stride[p];
            uint8_t *mean = vpvr_picture_row(to, p, row);
            for (int32_t x = 0; x < width; x++)
                mean[x] = (uint8_t)((upper[x] + lower[x] + 1) / 2);
        }
    }
}

void vpvr_convert_picture(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                          const struct vpvr_picture *from)
{
    const bool same_size = to->width == from->width && to->height == from->height;
    if (same_size && to->chroma == from->chroma) {
        vpvr_picture_copy(to, from);
    } else if (to->height % 4 || from->height % 4) {
        resize(scaler, to, from); /* the chroma rows do not divide into two fields */
    } else if (same_size && to->chroma == VPVR_CHROMA_420) {
        halve_chroma(to, from);
    } else {
        for (int32_t field = 0; field < 2; field++) {
            const struct vpvr_picture to_field = vpvr_picture_field(to, field);
            const struct vpvr_picture from_field = vpvr_picture_field(from, field);
            resize(scaler, &to_field, &from_field);
        }
    }
}

bool vpvr_convert_to_frame(struct vpvr_scaler *scaler, AVFrame *to, const struct vpvr_picture *from)
{
    /* Repeating chroma, rather than filtering it, keeps the colours beside an edge exact. */
    if (to->format != AV_PIX_FMT_YUV420P && to->format != AV_PIX_FMT_YUV422P)
        return convert(scaler, to, from, SWS_POINT | SWS_FULL_CHR_H_INT | EXACT);
    const struct vpvr_picture picture = vpvr_frame_picture(to);
    vpvr_convert_picture(scaler, &picture, from);
    return true;
}

void vpvr_scaler_free(struct vpvr_scaler *scaler)
{
    sws_freeContext(scaler->context);
    scaler->context = NULL;
}
