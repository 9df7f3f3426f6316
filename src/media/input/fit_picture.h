/* SPDX-License-Identifier: MIT */
/* Scales any picture to one size: upright, 4:2:0, BT.601 video levels, top field first. */
#ifndef VPVR_MEDIA_INPUT_FIT_PICTURE_H
#define VPVR_MEDIA_INPUT_FIT_PICTURE_H

#include "media/ffmpeg.h"

/* All zeros is a new one. */
struct vpvr_picture_fitter {
    struct SwsContext *scalers[2]; /* one for the frame, or one for each field */
    struct vpvr_scaling {
        int32_t from_width, from_height, format, full_range;
        int32_t width, height, fields;
    } scaling; /* their parameters */
};

void vpvr_picture_fitter_free(struct vpvr_picture_fitter *fitter);

/*
 * Replaces `to`, which shares the pixels of `from` if they fit already. The size is a multiple
 * of 4 both ways. False, with `to` unchanged, if swscale cannot convert the picture.
 */
bool vpvr_fit_picture(struct vpvr_picture_fitter *fitter, AVFrame *to, const AVFrame *from,
                      int32_t width, int32_t height);

/* Replaces `to` with a black picture. */
void vpvr_black_picture(AVFrame *to, int32_t width, int32_t height);

/* Width over height, allowing for the sample aspect ratio and rotation. */
double vpvr_display_aspect(const AVFrame *frame);

#endif
