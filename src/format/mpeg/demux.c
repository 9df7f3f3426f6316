/* SPDX-License-Identifier: MIT */
#include "format/mpeg/demux.h"

#include "base/bytes.h"
#include "base/util.h"
#include "format/mpeg/pes.h"
#include "format/mpeg/video_syntax.h"

#define MAX_MPEG1_STUFFING 16

static const struct vpvr_item need_more = {.kind = VPVR_ITEM_NONE};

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

static struct vpvr_item pack(const uint8_t *data, size_t size, bool at_end)
{
    struct vpvr_item item = {.kind = VPVR_ITEM_PACK};
    item.mpeg1 = size > 4 && (data[4] & 0xf1) == 0x21;
    item.length = vpvr_pack_header_size(item.mpeg1);
    if (!item.mpeg1 && size >= item.length)
        item.length += data[13] & 7;
    if (size < item.length)
        return at_end ? junk(data, size, true) : need_more;
    if (item.mpeg1) {
        item.scr = read_time(data + 4);
        return item;
    }
    if ((data[4] & 0xc4) != 0x44)
        return junk(data, size, at_end);
    const uint64_t bits = (uint64_t)vpvr_get_be16(data + 4) << 32 | vpvr_get_be32(data + 6);
    item.scr = (bits >> 43 & 7) << 30 | (bits >> 27 & 0x7fff) << 15 | (bits >> 11 & 0x7fff);
    return item;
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

static struct vpvr_item packet(const uint8_t *data, size_t size, bool at_end)
{
    if (size < VPVR_PES_PREFIX_SIZE)
        return at_end ? junk(data, size, true) : need_more;
    const size_t declared = VPVR_PES_PREFIX_SIZE + vpvr_get_be16(data + 4);
    if (size < declared && !at_end)
        return need_more;

    struct vpvr_item item;
    if (!vpvr_read_pes(&item, data, true_length(data, size, declared)))
        return junk(data, size, at_end);
    return item;
}

struct vpvr_item vpvr_demux(const uint8_t *data, size_t size, bool at_end)
{
    if (size < VPVR_START_CODE_SIZE)
        return at_end && size ? junk(data, size, true) : need_more;
    if (!is_system_code(data))
        return junk(data, size, at_end);
    if (data[3] == VPVR_CODE_PROGRAM_END)
        return (struct vpvr_item){.kind = VPVR_ITEM_END, .length = VPVR_START_CODE_SIZE};
    return data[3] == VPVR_CODE_PACK ? pack(data, size, at_end) : packet(data, size, at_end);
}
