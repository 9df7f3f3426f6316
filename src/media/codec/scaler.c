/* SPDX-License-Identifier: MIT */
#include "media/codec/scaler.h"

#include <libswscale/swscale.h>

#include "media/ffmpeg.h"

void vpvr_scale(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                const struct vpvr_picture *from)
{
    vpvr_ffmpeg_quiet();
    /* swscale cannot build a long enough filter for the very smallest pictures. */
    const bool tiny = to->width < 32 || to->height < 16;
    const int method = (tiny ? SWS_POINT : SWS_BICUBIC) | SWS_BITEXACT;
    scaler->context = vpvr_ffmpeg_need(
        sws_getCachedContext(scaler->context, from->width, from->height, AV_PIX_FMT_YUV420P,
                             to->width, to->height, AV_PIX_FMT_YUV420P, method, NULL, NULL, NULL));
    const uint8_t *const sources[4] = {from->plane[0], from->plane[1], from->plane[2]};
    uint8_t *const targets[4] = {to->plane[0], to->plane[1], to->plane[2]};
    const int source_strides[4] = {from->stride[0], from->stride[1], from->stride[2]};
    const int target_strides[4] = {to->stride[0], to->stride[1], to->stride[2]};
    sws_scale(scaler->context, sources, source_strides, 0, from->height, targets, target_strides);
}

void vpvr_scaler_free(struct vpvr_scaler *scaler)
{
    sws_freeContext(scaler->context);
    scaler->context = NULL;
}
