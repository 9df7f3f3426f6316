/* SPDX-License-Identifier: MIT */
#include "base/picture.h"

#include <stdlib.h>

#include "base/error.h"

#define ALIGNMENT 64

void vpvr_picture_alloc(struct vpvr_picture *picture, int32_t width, int32_t height,
                        enum vpvr_chroma chroma)
{
    if (picture->plane[0] && picture->width == width && picture->height == height &&
        picture->chroma == chroma)
        return;
    vpvr_picture_free(picture);
    *picture = (struct vpvr_picture){.width = width, .height = height, .chroma = chroma};

    size_t start[4] = {0};
    for (int32_t p = 0; p < 3; p++) {
        picture->stride[p] = (ptrdiff_t)vpvr_round_up(vpvr_plane_width(picture, p), ALIGNMENT);
        start[p + 1] = start[p] + picture->stride[p] * vpvr_plane_height(picture, p);
    }
    uint8_t *pixels = aligned_alloc(ALIGNMENT, start[3] + ALIGNMENT);
    if (!pixels)
        vpvr_out_of_memory();
    memset(pixels, 0, start[3] + ALIGNMENT);
    for (int32_t p = 0; p < 3; p++)
        picture->plane[p] = pixels + start[p];
}

void vpvr_picture_free(struct vpvr_picture *picture)
{
    free(picture->plane[0]);
    *picture = (struct vpvr_picture){0};
}

void vpvr_picture_copy(const struct vpvr_picture *to, const struct vpvr_picture *from)
{
    for (int32_t p = 0; p < 3; p++)
        for (int32_t row = 0; row < vpvr_plane_height(to, p); row++)
            memcpy(vpvr_picture_row(to, p, row), vpvr_picture_row(from, p, row),
                   vpvr_plane_width(to, p));
}

void vpvr_picture_fill(const struct vpvr_picture *picture, uint8_t y, uint8_t cb, uint8_t cr)
{
    const uint8_t value[3] = {y, cb, cr};
    for (int32_t p = 0; p < 3; p++)
        for (int32_t row = 0; row < vpvr_plane_height(picture, p); row++)
            memset(vpvr_picture_row(picture, p, row), value[p], vpvr_plane_width(picture, p));
}

struct vpvr_picture vpvr_picture_field(const struct vpvr_picture *picture, int32_t field)
{
    struct vpvr_picture view = *picture;
    view.height = (picture->height + 1 - field) / 2;
    for (int32_t p = 0; p < 3; p++) {
        view.plane[p] += field * picture->stride[p];
        view.stride[p] *= 2;
    }
    return view;
}
