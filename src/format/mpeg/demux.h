/* SPDX-License-Identifier: MIT */
/* Takes an MPEG-1 or MPEG-2 program stream apart, in place, and resynchronises after damage. */
#ifndef VPVR_FORMAT_MPEG_DEMUX_H
#define VPVR_FORMAT_MPEG_DEMUX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "format/mpeg/start_codes.h"

/* The longest packet and the next start code. Given this much, vpvr_demux() needs no more. */
#define VPVR_DEMUX_WINDOW (6 + 65535 + 4)

enum vpvr_item_kind {
    VPVR_ITEM_NONE, /* more bytes are needed */
    VPVR_ITEM_PACK,
    VPVR_ITEM_PACKET,
    VPVR_ITEM_END,  /* the program end code */
    VPVR_ITEM_JUNK, /* bytes that are none of these */
};

struct vpvr_item {
    enum vpvr_item_kind kind;
    size_t length; /* in the stream */
    bool mpeg1;
    uint64_t scr; /* of a pack, at 90 kHz */

    uint8_t stream;
    bool cut;          /* its end is missing */
    uint64_t pts, dts; /* or VPVR_NO_PTS */
    const uint8_t *payload;
    size_t size;
};

/* The item at the start of `data`. With `at_end`, no more bytes will come. */
void vpvr_demux_into(struct vpvr_item *item, const uint8_t *data, size_t size, bool at_end);

/* The same by value. The copy costs as much as the parsing. */
static inline struct vpvr_item vpvr_demux(const uint8_t *data, size_t size, bool at_end)
{
    struct vpvr_item item;
    vpvr_demux_into(&item, data, size, at_end);
    return item;
}

/* How many bytes at `data` are whole MPEG-2 packs of the first video stream, with no PTS. */
size_t vpvr_unstamped_video(const uint8_t *data, size_t size);

/* Reads a packet that is known to have `length` bytes, at least 6. False if its header is bad. */
bool vpvr_read_pes(struct vpvr_item *item, const uint8_t *data, size_t length);

/* Whether the item at `data` is a pack header with a packet after it, and so no chance match. */
static inline bool vpvr_starts_pack(const struct vpvr_item *item, const uint8_t *data, size_t size)
{
    return item->kind == VPVR_ITEM_PACK &&
           vpvr_demux(data + item->length, size - item->length, true).kind == VPVR_ITEM_PACKET;
}

static inline bool vpvr_is_video_stream(uint8_t stream)
{
    return (stream & 0xf0) == VPVR_CODE_VIDEO;
}

static inline bool vpvr_is_audio_stream(uint8_t stream)
{
    return (stream & 0xe0) == VPVR_CODE_AUDIO;
}

/* Those whose packets can have time stamps. */
static inline bool vpvr_is_media_stream(uint8_t stream)
{
    return stream == VPVR_CODE_PRIVATE_1 || vpvr_is_audio_stream(stream) ||
           vpvr_is_video_stream(stream);
}

/* `a` - `b`, for timestamps that wrap at `bits` bits. */
static inline int64_t vpvr_time_difference(uint64_t a, uint64_t b, uint32_t bits)
{
    const uint64_t half = UINT64_C(1) << (bits - 1);
    return (int64_t)((a - b + half) & (2 * half - 1)) - (int64_t)half;
}

#endif
