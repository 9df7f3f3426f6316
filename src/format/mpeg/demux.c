/* SPDX-License-Identifier: MIT */
#include "format/mpeg/demux.h"

#include "base/bytes.h"
#include "base/util.h"
#include "format/mpeg/pes.h"
#include "format/mpeg/video_syntax.h"

#define MAX_MPEG1_STUFFING 16
#define MAX_PACK_STUFFING 7
#define MPEG2_PES_HEADER 9 /* up to the optional fields */

enum outcome {
    GOOD,
    BAD,
    SHORT
};

static bool is_system_code(const uint8_t *at)
{
    return vpvr_get_be32(at) >> 8 == 1 && at[3] >= VPVR_CODE_PROGRAM_END;
}

/* The bytes up to the next pack, packet or end code. */
static struct vpvr_item junk(const uint8_t *data, size_t size, bool at_end)
{
    const uint8_t *end = data + size;
    const uint8_t *next = data;
    do
        next = vpvr_find_start_code(next + 1, end);
    while (next && !is_system_code(next));
    const size_t undecided = at_end ? 0 : VPVR_START_CODE_SIZE - 1;
    return (struct vpvr_item){
        .kind = VPVR_ITEM_JUNK,
        .length = next ? (size_t)(next - data) : VPVR_MAX(size - VPVR_MIN(size, undecided), 1),
    };
}

static uint64_t read_time(const uint8_t *at)
{
    return (uint64_t)(at[0] & 0x0e) << 29 | vpvr_get_be16(at + 1) >> 1 << 15 |
           vpvr_get_be16(at + 3) >> 1;
}

static enum outcome read_pack(struct vpvr_item *item, const uint8_t *data, size_t size)
{
    const bool mpeg1 = size > 4 && (data[4] & 0xf1) == 0x21;
    size_t length = vpvr_pack_header_size(mpeg1);
    if (!mpeg1 && size >= length)
        length += data[13] & 7;
    if (size < length)
        return SHORT;
    *item = (struct vpvr_item){.kind = VPVR_ITEM_PACK, .length = length, .mpeg1 = mpeg1};
    if (mpeg1) {
        item->scr = read_time(data + 4);
        return GOOD;
    }
    const uint64_t bits = (uint64_t)vpvr_get_be16(data + 4) << 32 | vpvr_get_be32(data + 6);
    item->scr = (bits >> 43 & 7) << 30 | (bits >> 27 & 0x7fff) << 15 | (bits >> 11 & 0x7fff);
    return (data[4] & 0xc4) == 0x44 ? GOOD : BAD;
}

/* These two return the size of the header at the start of the payload, or SIZE_MAX if bad. */

static size_t mpeg2_header(struct vpvr_item *item)
{
    const uint8_t *at = item->payload;
    if (item->size < 3 || item->size < 3u + at[2])
        return SIZE_MAX;
    if (at[1] & 0x80 && at[2] >= VPVR_TIMESTAMP_SIZE)
        item->pts = read_time(at + 3);
    if (at[1] >> 6 == 3 && at[2] >= 2 * VPVR_TIMESTAMP_SIZE)
        item->dts = read_time(at + 3 + VPVR_TIMESTAMP_SIZE);
    return 3u + at[2];
}

static size_t mpeg1_header(struct vpvr_item *item)
{
    const uint8_t *at = item->payload;
    size_t length = 0;
    item->mpeg1 = true;
    while (length < VPVR_MIN(item->size, MAX_MPEG1_STUFFING) && at[length] == 0xff)
        length++;
    if (length < item->size && at[length] >> 6 == 1)
        length += 2;
    if (length >= item->size)
        return SIZE_MAX;
    if (at[length] == 0x0f)
        return length + 1;
    const size_t times = at[length] >> 4 == 2 ? VPVR_TIMESTAMP_SIZE : 2 * VPVR_TIMESTAMP_SIZE;
    if (at[length] >> 5 != 1 || length + times > item->size)
        return SIZE_MAX;
    item->pts = read_time(at + length);
    if (times > VPVR_TIMESTAMP_SIZE)
        item->dts = read_time(at + length + VPVR_TIMESTAMP_SIZE);
    return length + times;
}

/* If bytes were lost, a packet's declared length overshoots: it ends at the next pack header. */
static size_t true_length(const uint8_t *data, size_t size, size_t length)
{
    static const uint8_t pack_code[] = {0, 0, 1, VPVR_CODE_PACK};
    if (length <= size && (size - length < VPVR_START_CODE_SIZE || is_system_code(data + length)))
        return length;
    const size_t reach = VPVR_MIN(size, length + sizeof pack_code - 1);
    const uint8_t *found = memmem(data + VPVR_PES_PREFIX_SIZE, reach - VPVR_PES_PREFIX_SIZE,
                                  pack_code, sizeof pack_code);
    return found ? (size_t)(found - data) : VPVR_MIN(size, length);
}

bool vpvr_read_pes(struct vpvr_item *item, const uint8_t *data, size_t length)
{
    *item = (struct vpvr_item){
        .kind = VPVR_ITEM_PACKET,
        .length = length,
        .stream = data[3],
        .cut = length < VPVR_PES_PREFIX_SIZE + (size_t)vpvr_get_be16(data + 4),
        .pts = VPVR_NO_PTS,
        .dts = VPVR_NO_PTS,
        .payload = data + VPVR_PES_PREFIX_SIZE,
        .size = length - VPVR_PES_PREFIX_SIZE,
    };
    if (!vpvr_is_media_stream(item->stream))
        return true;
    const bool mpeg2 = item->size && item->payload[0] >> 6 == 2;
    const size_t header = mpeg2 ? mpeg2_header(item) : mpeg1_header(item);
    if (header == SIZE_MAX)
        return false;
    item->payload += header;
    item->size -= header;
    return true;
}

static enum outcome read_item(struct vpvr_item *item, const uint8_t *data, size_t size, bool at_end)
{
    if (size < VPVR_START_CODE_SIZE)
        return SHORT;
    if (!is_system_code(data))
        return BAD;
    if (data[3] == VPVR_CODE_PACK)
        return read_pack(item, data, size);
    if (data[3] == VPVR_CODE_PROGRAM_END) {
        *item = (struct vpvr_item){.kind = VPVR_ITEM_END, .length = VPVR_START_CODE_SIZE};
        return GOOD;
    }
    if (size < VPVR_PES_PREFIX_SIZE)
        return SHORT;
    const size_t declared = VPVR_PES_PREFIX_SIZE + vpvr_get_be16(data + 4);
    if (size < declared && !at_end)
        return SHORT;
    return vpvr_read_pes(item, data, true_length(data, size, declared)) ? GOOD : BAD;
}

void vpvr_demux_into(struct vpvr_item *item, const uint8_t *data, size_t size, bool at_end)
{
    const enum outcome outcome = read_item(item, data, size, at_end);
    if (outcome == SHORT && !(at_end && size))
        *item = (struct vpvr_item){.kind = VPVR_ITEM_NONE};
    else if (outcome != GOOD)
        *item = junk(data, size, at_end);
}

size_t vpvr_unstamped_video(const uint8_t *data, size_t size)
{
    const size_t header = vpvr_pack_header_size(false);
    size_t done = 0;
    while (size - done > header + MAX_PACK_STUFFING + MPEG2_PES_HEADER) {
        const uint8_t *pack = data + done, *packet = pack + header + (pack[header - 1] & 7);
        const size_t declared = VPVR_PES_PREFIX_SIZE + vpvr_get_be16(packet + 4);
        const size_t length = (size_t)(packet - pack) + declared;
        if (vpvr_get_be32(pack) != (0x100 | VPVR_CODE_PACK) || (pack[4] & 0xc4) != 0x44 ||
            vpvr_get_be32(packet) != (0x100 | VPVR_CODE_VIDEO) || packet[6] >> 6 != 2 ||
            packet[7] & 0x80 || declared < MPEG2_PES_HEADER + (size_t)packet[8] ||
            size - done < length + VPVR_START_CODE_SIZE || !is_system_code(pack + length))
            break;
        /* Packs are mostly of one size, and each header is a cache miss. */
        if (size - done > 3 * length)
            __builtin_prefetch(pack + 3 * length);
        done += length;
    }
    return done;
}
