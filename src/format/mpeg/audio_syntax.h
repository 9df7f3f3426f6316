/* SPDX-License-Identifier: MIT */
/* The frame header of MPEG audio. */
#ifndef VPVR_FORMAT_MPEG_AUDIO_SYNTAX_H
#define VPVR_FORMAT_MPEG_AUDIO_SYNTAX_H

#include "chip/encoder.h"

#define VPVR_AUDIO_HEADER_SIZE 4

struct vpvr_audio_header {
    struct vpvr_audio_format format;
    uint32_t layer;
    uint32_t size; /* of the whole frame */
    uint32_t pairs;
};

/* False unless these four bytes start a frame. Free format is not recognised. */
bool vpvr_read_audio_header(const uint8_t *bytes, struct vpvr_audio_header *header);

#endif
