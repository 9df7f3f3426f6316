/* SPDX-License-Identifier: MIT */
/* The files that Linux loads into a card, and our stand-ins for them. */
#ifndef VPVR_FORMAT_FIRMWARE_H
#define VPVR_FORMAT_FIRMWARE_H

#include <vpvr/firmware.h>

#include "base/buffer.h"
#include "base/input_stream.h"

enum vpvr_firmware_kind {
    VPVR_FIRMWARE_ENCODER,
    VPVR_FIRMWARE_DECODER,
    VPVR_FIRMWARE_FIRST_PICTURE, /* a short stream that Linux plays once */
    VPVR_FIRMWARE_AUDIO,         /* for the controller in a PVR-150's CX25843 */
    VPVR_FIRMWARE_KINDS
};

/* The name that Linux asks for. */
const char *vpvr_firmware_name(enum vpvr_firmware_kind kind);

/* Appends the stand-in, in the size that Linux wants. */
void vpvr_firmware_build(enum vpvr_firmware_kind kind, struct vpvr_buffer *image);

/*
 * Finds the next image in the stream's window, which must be wider than VPVR_FIRMWARE_REACH or at
 * the end. Start with `*searched` at 0. After false, skip that many bytes and refill the window.
 */
bool vpvr_firmware_next(const struct vpvr_input_stream *stream, size_t *searched,
                        struct vpvr_firmware_image *image);

#endif
