/* SPDX-License-Identifier: MIT */
/* HM12, the chip's tiled raw picture format. Its lines are 720 wide, whatever the picture's. */
#ifndef VPVR_HM12_H
#define VPVR_HM12_H

#include <vpvr/common.h>

/* In bytes. 0 unless the width is even and at most 720, and the height a multiple of 32 to 576. */
VPVR_API size_t vpvr_hm12_frame_size(int32_t width, int32_t height);

/*
 * Both convert one frame. The picture is 4:2:0 and gives the size; `length` is at least that
 * size's vpvr_hm12_frame_size(). Decoding crops the lines, and encoding pads them with black.
 */
VPVR_API bool vpvr_hm12_decode(const struct vpvr_picture *to, const void *frame, size_t length,
                               struct vpvr_error *error);
VPVR_API bool vpvr_hm12_encode(void *frame, size_t length, const struct vpvr_picture *from,
                               struct vpvr_error *error);

#endif
