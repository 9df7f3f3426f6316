/* SPDX-License-Identifier: MIT */
/* Writes the headers of packs and PES packets. Times are at 90 kHz, and wrap to 33 bits here. */
#ifndef VPVR_FORMAT_MPEG_PES_H
#define VPVR_FORMAT_MPEG_PES_H

#include <stdbool.h>

#include "base/buffer.h"
#include "format/mpeg/start_codes.h"

#define VPVR_PES_PREFIX_SIZE 6 /* start code and length */

/* Stream ids that only a system header has. */
enum {
    VPVR_ALL_AUDIO_STREAMS = 0xb8,
    VPVR_ALL_VIDEO_STREAMS = 0xb9
};

struct vpvr_pes_header {
    uint8_t stream;
    bool mpeg1;
    bool copyright;
    uint64_t pts;         /* or VPVR_NO_PTS */
    uint64_t dts;         /* left out if it equals the PTS */
    uint32_t buffer_size; /* of the decoder, in bytes; 0 leaves it out */
    uint32_t stuffing;
};

void vpvr_put_start_code(struct vpvr_buffer *out, uint8_t code);

size_t vpvr_pes_header_size(const struct vpvr_pes_header *header);
/* A payload too long for the length field gives length 0, as transport streams allow. */
void vpvr_put_pes_header(struct vpvr_buffer *out, const struct vpvr_pes_header *header,
                         size_t payload);

/* The two bytes that give a stream's buffer size, under a two-bit prefix. */
void vpvr_put_buffer_size(struct vpvr_buffer *out, uint32_t prefix, uint8_t stream, uint32_t size);

size_t vpvr_pack_header_size(bool mpeg1);
/* The rate is in bits a second. */
void vpvr_put_pack_header(struct vpvr_buffer *out, bool mpeg1, uint64_t scr, uint32_t rate);

/* A padding packet of `size` bytes in all, which is more than VPVR_PES_PREFIX_SIZE. */
void vpvr_put_padding(struct vpvr_buffer *out, bool mpeg1, size_t size);

#endif
