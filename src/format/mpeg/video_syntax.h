/* SPDX-License-Identifier: MIT */
/* The headers of MPEG-1 and MPEG-2 video. */
#ifndef VPVR_FORMAT_MPEG_VIDEO_SYNTAX_H
#define VPVR_FORMAT_MPEG_VIDEO_SYNTAX_H

#include "chip/encoder.h"

struct vpvr_sequence {
    uint32_t width;
    uint32_t height;
    uint32_t aspect_code;
    uint32_t rate_numerator; /* of frames a second */
    uint32_t rate_denominator;
    uint64_t bit_rate;
    bool mpeg2;
    bool progressive;
};

/* The first 00 00 01 that has a byte after it, or NULL. */
const uint8_t *vpvr_find_start_code(const uint8_t *from, const uint8_t *end);

/* Reads a sequence header from its start code on, and the extension after it. */
bool vpvr_read_sequence(const uint8_t *header, const uint8_t *end, struct vpvr_sequence *sequence);

#endif
