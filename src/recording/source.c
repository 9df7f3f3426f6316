/* SPDX-License-Identifier: MIT */
#include "recording/source.h"

#include <inttypes.h>

#include "base/bytes.h"
#include "base/error.h"
#include "format/mpeg/pes.h"
#include "format/mpeg/video_syntax.h"
#include "format/vbi/itv0.h"

/* A Video CD pads its audio packs with zeros, so this many between packs are not damage. */
#define MAX_ZERO_PADDING 32
#define SURE_RUN 3 /* packets in a row */
#define LONG_RUN 8

/* How many packets follow each other from the start, up to `most`. The end counts as all. */
static size_t packet_run(const uint8_t *data, size_t size, size_t most)
{
    size_t run = 0;
    for (struct vpvr_item item; run < most; data += item.length, size -= item.length, run++) {
        if (size < VPVR_PES_PREFIX_SIZE || vpvr_get_be32(data) >> 8 != 1)
            return run && size < VPVR_PES_PREFIX_SIZE ? most : run;
        item = vpvr_demux(data, size, true);
        const bool between = item.kind == VPVR_ITEM_END || item.stream == VPVR_CODE_PADDING;
        if (between ? !run : !vpvr_is_media_stream(item.stream) || (item.cut && !run))
            break;
    }
    return run;
}

bool vpvr_is_bare_pes(const uint8_t *data, size_t size)
{
    const uint8_t *end = data + size;
    for (const uint8_t *at = data; (at = vpvr_find_start_code(at, end)); at += 3) {
        const size_t left = (size_t)(end - at);
        if (!vpvr_is_media_stream(at[3]) || packet_run(at, left, LONG_RUN) < LONG_RUN)
            continue;
        /* One packet that happens to reach the end proves nothing, unless it is all there is. */
        if (at == data || vpvr_demux(at, left, true).length + VPVR_PES_PREFIX_SIZE < left)
            return true;
    }
    return false;
}

static void add_junk(struct vpvr_source *source, size_t length)
{
    const uint8_t *data = source->stream.data;
    if (!source->junk.length) {
        source->junk.offset = source->stream.offset;
        source->junk.all_zeros = true;
    }
    source->junk.length += length;
    source->junk.all_zeros &= !data[0] && memcmp(data, data + 1, length - 1) == 0;
    source->in_step &=
        !source->stride && source->junk.all_zeros && source->junk.length <= MAX_ZERO_PADDING;
    vpvr_input_stream_skip(&source->stream, length);
}

static void report_junk(struct vpvr_source *source, struct vpvr_timeline *timeline)
{
    const uint64_t length = source->junk.length, offset = source->junk.offset;
    source->junk.length = 0;
    const bool zeros = source->junk.all_zeros;
    const bool is_prefix = !offset && length + VPVR_TS_PACKET_SIZE == source->stride;
    if (!length || (zeros && length <= MAX_ZERO_PADDING) || is_prefix)
        return;
    const struct vpvr_sign sign =
        vpvr_sign(VPVR_SIGN_BYTES, offset, offset, "skipped %" PRIu64 " bytes %s%s", length,
                  zeros    ? "of zeros"
                  : offset ? "that are no whole "
                           : "before the first whole ",
                  zeros               ? ""
                  : source->has_packs ? "pack"
                                      : "packet");
    vpvr_timeline_sign(timeline, &sign);
}

/* Within junk a start code may be chance. A real pack, a whole VBI packet or a run ends junk. */
static bool is_trusted(const struct vpvr_source *source, const struct vpvr_item *item)
{
    const struct vpvr_input_stream *stream = &source->stream;
    if (source->in_step || item->kind == VPVR_ITEM_JUNK)
        return item->kind != VPVR_ITEM_JUNK;
    if (item->kind != VPVR_ITEM_PACKET)
        return vpvr_starts_pack(item, stream->data, stream->size);
    if (source->has_packets && !item->cut && vpvr_is_itv0(item->payload, item->size))
        return true;
    return !source->has_packs && packet_run(stream->data, stream->size, SURE_RUN) == SURE_RUN;
}

/* With no packs to go by, a packet that lost bytes ends where a run of packets starts within it. */
static void end_at_next_packet(const struct vpvr_input_stream *stream, struct vpvr_item *item)
{
    const uint8_t *end = stream->data + stream->size, *next = stream->data + item->length;
    if (end - next >= VPVR_START_CODE_SIZE && vpvr_get_be32(next) >> 8 == 1)
        return;
    const uint8_t *limit = end - next >= VPVR_START_CODE_SIZE ? next + 3 : end;
    for (const uint8_t *at = item->payload; (at = vpvr_find_start_code(at, limit)); at += 3)
        if (vpvr_is_media_stream(at[3]) &&
            packet_run(at, (size_t)(end - at), SURE_RUN) == SURE_RUN) {
            vpvr_read_pes(item, stream->data, (size_t)(at - stream->data));
            return;
        }
}

static void next_of_program(struct vpvr_source *source, struct vpvr_timeline *timeline,
                            struct vpvr_item *item)
{
    struct vpvr_input_stream *stream = &source->stream;
    vpvr_demux_into(item, stream->data, stream->size, stream->at_end);
    if (!is_trusted(source, item)) {
        add_junk(source, item->kind == VPVR_ITEM_JUNK ? item->length : 1);
        item->kind = VPVR_ITEM_JUNK;
        return;
    }
    if (item->kind == VPVR_ITEM_PACK) {
        source->has_packs = true;
        source->scr = item->scr;
    } else if (item->kind == VPVR_ITEM_PACKET && !source->has_packs) {
        end_at_next_packet(stream, item);
    }
    if (source->junk.length)
        report_junk(source, timeline);
    source->in_step = true;
    source->offset = stream->offset;
    source->is_last = stream->at_end && item->length == stream->size;
    if (item->cut) {
        const struct vpvr_sign sign =
            vpvr_sign(VPVR_SIGN_BYTES, stream->offset, stream->offset,
                      "a packet of stream 0x%02x is cut short", item->stream);
        vpvr_timeline_sign(timeline, &sign);
    }
    vpvr_input_stream_skip(stream, item->length);
}

/* Whether `count` packets start here, or as many as the data holds. */
static bool is_in_step(const struct vpvr_source *source, size_t at, size_t count)
{
    const struct vpvr_input_stream *stream = &source->stream;
    for (; count-- && at < stream->size; at += source->stride)
        if (stream->data[at] != VPVR_TS_SYNC_BYTE)
            return false;
    return true;
}

/* A packet that no other follows is whole, unless a run of packets starts within it. */
static size_t junk_before_packet(const struct vpvr_source *source)
{
    const struct vpvr_input_stream *stream = &source->stream;
    if (is_in_step(source, 0, source->in_step ? 2 : SURE_RUN))
        return 0;
    const size_t reach = VPVR_MIN(stream->size, VPVR_TS_PACKET_SIZE);
    for (size_t at = 1; at < reach; at++)
        if (is_in_step(source, at, SURE_RUN) && at + source->stride < stream->size)
            return at;
    return source->in_step && stream->data[0] == VPVR_TS_SYNC_BYTE ? 0 : reach;
}

static void take_transport_packet(struct vpvr_source *source, struct vpvr_timeline *timeline)
{
    struct vpvr_input_stream *stream = &source->stream;
    struct vpvr_transport_result *result = &source->result;
    const size_t junk = junk_before_packet(source);
    if (junk) {
        add_junk(source, junk);
        return;
    }
    if (source->junk.length)
        report_junk(source, timeline);
    source->in_step = true;
    source->given = 0;
    const size_t size = VPVR_MIN(stream->size, VPVR_TS_PACKET_SIZE);
    vpvr_transport_put(&source->transport, stream->data, size, stream->offset, result);
    if (result->lost) {
        const struct vpvr_sign sign =
            vpvr_sign(VPVR_SIGN_COUNTER, result->lost_after, stream->offset,
                      "packets of PID 0x%04" PRIx32 " are missing", result->pid);
        vpvr_timeline_sign(timeline, &sign);
    }
    if (size < VPVR_TS_PACKET_SIZE) {
        const struct vpvr_sign sign = vpvr_sign(VPVR_SIGN_BYTES, stream->offset, stream->offset,
                                                "the last packet is cut short");
        vpvr_timeline_sign(timeline, &sign);
    }
    vpvr_input_stream_skip(stream, VPVR_MIN(stream->size, source->stride));
}

static void give_result(struct vpvr_source *source, struct vpvr_item *item)
{
    const struct vpvr_transport_packet *packet = &source->result.packets[source->given++];
    *item = packet->item;
    source->offset = packet->offset;
    source->pid = packet->pid;
    source->scr = source->transport.has_pcr ? source->transport.pcr : VPVR_NO_PTS;
}

static bool start(struct vpvr_source *source, struct vpvr_error *error)
{
    struct vpvr_input_stream *stream = &source->stream;
    source->scr = VPVR_NO_PTS;
    if (!vpvr_input_stream_fill(stream, VPVR_DEMUX_WINDOW, error))
        return false;
    const struct vpvr_item first = vpvr_demux(stream->data, stream->size, true);
    if (vpvr_starts_pack(&first, stream->data, stream->size))
        return true;
    if (!vpvr_input_stream_fill(stream, VPVR_SOURCE_PROBE, error))
        return false;
    source->stride = vpvr_transport_stride(stream->data, VPVR_MIN(stream->size, VPVR_SOURCE_PROBE));
    if (source->stride)
        vpvr_transport_start(&source->transport, stream->data, stream->size, source->stride);
    return true;
}

/* A narrow window saves moving its rest at each read. Among packs, the next one or two suffice. */
static size_t window_needed(const struct vpvr_source *source)
{
    const struct vpvr_input_stream *stream = &source->stream;
    if (source->stride)
        return (SURE_RUN + 1) * source->stride;
    if (!source->has_packs)
        return (size_t)2 * VPVR_DEMUX_WINDOW;
    if (!source->in_step || stream->size < VPVR_PES_PREFIX_SIZE)
        return VPVR_DEMUX_WINDOW;
    const size_t length = stream->data[3] == VPVR_CODE_PACK ? 0 : vpvr_get_be16(stream->data + 4);
    return length + MAX_ZERO_PADDING;
}

bool vpvr_source_next(struct vpvr_source *source, struct vpvr_timeline *timeline,
                      struct vpvr_item *item, struct vpvr_error *error)
{
    struct vpvr_input_stream *stream = &source->stream;
    item->kind = VPVR_ITEM_JUNK;
    if (source->given == source->result.count) {
        if (!source->started && !start(source, error))
            return false;
        source->started = true;
        const size_t window = window_needed(source);
        if (stream->size < window && !vpvr_input_stream_fill(stream, window, error))
            return false;
        if (stream->size && source->stride) {
            take_transport_packet(source, timeline);
        } else if (stream->size) {
            next_of_program(source, timeline, item);
        } else {
            source->given = 0;
            source->is_last = true;
            if (!vpvr_transport_drain(&source->transport, &source->result))
                item->kind = VPVR_ITEM_NONE;
        }
    }
    if (source->given < source->result.count)
        give_result(source, item);
    source->has_packets |= item->kind == VPVR_ITEM_PACKET;
    if (item->kind != VPVR_ITEM_NONE)
        return true;
    if (!source->has_packets && !source->stride)
        return vpvr_fail_as(
            error, DATA, "%s is %s", stream->name,
            !stream->offset ? "empty" : "not an MPEG program stream, transport stream or PES file");
    report_junk(source, timeline);
    return true;
}

bool vpvr_source_skip_unstamped(struct vpvr_source *source)
{
    struct vpvr_input_stream *stream = &source->stream;
    if (!source->has_packs || !source->in_step || source->junk.length)
        return false;
    const size_t length = vpvr_unstamped_video(stream->data, stream->size);
    vpvr_input_stream_skip(stream, length);
    return length;
}

void vpvr_source_close(struct vpvr_source *source)
{
    vpvr_input_stream_close(&source->stream);
    vpvr_transport_free(&source->transport);
}
