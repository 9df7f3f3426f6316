/* SPDX-License-Identifier: MIT */
/* A still picture with transparency, from any file that FFmpeg reads. */
#ifndef VPVR_MEDIA_INPUT_ALPHA_PICTURE_H
#define VPVR_MEDIA_INPUT_ALPHA_PICTURE_H

#include <vpvr/common.h>

/* All zeros is an empty one. */
struct vpvr_alpha_picture {
    uint8_t *rgba; /* red, green, blue and straight alpha */
    ptrdiff_t stride;
    int32_t width;
    int32_t height;
};

/* Takes the file's first picture. One larger than the limits shrinks, keeping its proportions. */
bool vpvr_alpha_picture_load(struct vpvr_alpha_picture *picture, const char *path,
                             int32_t max_width, int32_t max_height, struct vpvr_error *error);
void vpvr_alpha_picture_free(struct vpvr_alpha_picture *picture);

#endif
