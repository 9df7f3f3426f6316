/* SPDX-License-Identifier: MIT */
/* Pictures that own their pixels. */
#ifndef VPVR_BASE_PICTURE_H
#define VPVR_BASE_PICTURE_H

#include <vpvr/common.h>

#define VPVR_BLACK 16
#define VPVR_NO_COLOUR 128

static inline int32_t vpvr_plane_width(const struct vpvr_picture *picture, int32_t plane)
{
    return plane ? (picture->width + 1) / 2 : picture->width;
}

static inline int32_t vpvr_plane_height(const struct vpvr_picture *picture, int32_t plane)
{
    const bool halved = plane && picture->chroma == VPVR_CHROMA_420;
    return halved ? (picture->height + 1) / 2 : picture->height;
}

static inline uint8_t *vpvr_picture_row(const struct vpvr_picture *picture, int32_t plane,
                                        int32_t row)
{
    return picture->plane[plane] + row * picture->stride[plane];
}

/*
 * Gives a zeroed or allocated picture this shape, keeping its pixels if it has it already.
 * Rows are 64-byte aligned, and 64 bytes past the last may be read.
 */
void vpvr_picture_alloc(struct vpvr_picture *picture, int32_t width, int32_t height,
                        enum vpvr_chroma chroma);
void vpvr_picture_free(struct vpvr_picture *picture);

/* Both have the same shape. */
void vpvr_picture_copy(const struct vpvr_picture *to, const struct vpvr_picture *from);
void vpvr_picture_fill(const struct vpvr_picture *picture, uint8_t y, uint8_t cb, uint8_t cr);

/* A view of the top (0) or bottom (1) field. */
struct vpvr_picture vpvr_picture_field(const struct vpvr_picture *picture, int32_t field);

#endif
