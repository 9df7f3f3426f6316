/* SPDX-License-Identifier: MIT */
/* Finds the chip's firmware images inside another file, such as a Windows driver. */
#ifndef VPVR_FIRMWARE_H
#define VPVR_FIRMWARE_H

#include <vpvr/common.h>

/* An image's description depends on at most this many bytes from its start. */
#define VPVR_FIRMWARE_REACH (384u << 10)

struct vpvr_firmware_image {
    size_t offset;
    /* 256 KiB, or for the encoder the 376836 bytes that Linux wants if there is room for them. */
    size_t length;
    bool is_decoder;
    /* If not, `length` is what there is: the image is cut short, or the match is chance. */
    bool is_whole;
};

/*
 * Describes the first signature at or after `from`, at any alignment; false if there is none.
 * For the next one, search from the image's end.
 */
VPVR_API bool vpvr_firmware_find(const void *data, size_t length, size_t from,
                                 struct vpvr_firmware_image *image);

#endif
