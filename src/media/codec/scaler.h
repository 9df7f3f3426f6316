/* SPDX-License-Identifier: MIT */
/* Changes a picture's size or pixel format with swscale. All zeros is a new one. */
#ifndef VPVR_MEDIA_CODEC_SCALER_H
#define VPVR_MEDIA_CODEC_SCALER_H

#include <vpvr/common.h>

struct AVFrame;

struct vpvr_scaler {
    struct SwsContext *context;
};

/* Bicubic, and the picture as a whole. */
void vpvr_scale(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                const struct vpvr_picture *from);

/* Bilinear, and each field apart. To the same size and chroma it is a copy. */
void vpvr_convert_picture(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                          const struct vpvr_picture *from);

/* To an allocated frame of the same size. False if swscale cannot make its pixel format. */
bool vpvr_convert_to_frame(struct vpvr_scaler *scaler, struct AVFrame *to,
                           const struct vpvr_picture *from);

void vpvr_scaler_free(struct vpvr_scaler *scaler);

#endif
