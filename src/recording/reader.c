/* SPDX-License-Identifier: MIT */
#include "recording/reader.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "chip/standard.h"
#include "format/vbi/itv0.h"
#include "recording/picture_clock.h"

/* A VBI frame's time counts from the first picture, so frames queue until that picture is known. */
#define QUEUE_SIZE 64
/* A Video CD pads its audio packs with zeros, so this many between packs are not damage. */
#define MAX_ZERO_PADDING 32

struct queued_frame {
    struct vpvr_vbi_frame frame;
    uint64_t pts;
    uint64_t offset;
    uint64_t time;
};

struct vpvr_recording {
    struct vpvr_input_stream stream;
    vpvr_warning *warn;
    void *warn_opaque;
    vpvr_item_handler *on_item;
    void *item_opaque;

    bool in_pack; /* a pack header came after the last junk, so start codes can be trusted */
    bool has_packets;
    uint64_t scr;
    uint8_t video_stream;
    struct vpvr_picture_clock clock;
    struct {
        uint64_t offset, length;
        bool all_zeros;
    } junk;

    struct queued_frame queue[QUEUE_SIZE];
    /* Of the `count` queued frames the first `timed` have a time, and `returned` are done with. */
    size_t count, timed, returned;
    uint64_t frames_timed;
    uint64_t last_time, last_step, last_pts;
    bool damaged_since_vbi;
    struct vpvr_recorded_vbi current;
};

struct vpvr_recording *vpvr_recording_adopt(struct vpvr_input_stream *stream, vpvr_warning *warn,
                                            void *opaque)
{
    struct vpvr_recording *recording = vpvr_alloc(sizeof *recording);
    recording->stream = *stream;
    recording->warn = warn;
    recording->warn_opaque = opaque;
    *stream = (struct vpvr_input_stream){.descriptor = -1};
    return recording;
}

struct vpvr_recording *vpvr_recording_open(const char *path, vpvr_warning *warn, void *opaque,
                                           struct vpvr_error *error)
{
    struct vpvr_input_stream stream;
    return vpvr_input_stream_open(&stream, path, error)
               ? vpvr_recording_adopt(&stream, warn, opaque)
               : NULL;
}

void vpvr_recording_close(struct vpvr_recording *recording)
{
    if (recording)
        vpvr_input_stream_close(&recording->stream);
    free(recording);
}

void vpvr_recording_watch(struct vpvr_recording *recording, vpvr_item_handler *on_item,
                          void *opaque)
{
    recording->on_item = on_item;
    recording->item_opaque = opaque;
}

uint64_t vpvr_recording_offset(const struct vpvr_recording *recording)
{
    return recording->stream.offset;
}

uint32_t vpvr_recording_parts(const struct vpvr_recording *recording)
{
    return recording->clock.parts;
}

uint64_t vpvr_recording_time(const struct vpvr_recording *recording)
{
    const uint64_t frame = vpvr_picture_clock_frame(&recording->clock);
    return VPVR_MAX(vpvr_picture_clock_end(&recording->clock),
                    recording->frames_timed ? recording->last_time + frame : 0);
}

static VPVR_PRINTF(3, 4) void damage(struct vpvr_recording *recording, uint64_t offset,
                                     const char *format, ...)
{
    char text[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    recording->clock.after_damage = recording->damaged_since_vbi = true;
    if (recording->warn)
        recording->warn(recording->warn_opaque, offset, text);
}

static void add_junk(struct vpvr_recording *recording, size_t length)
{
    const uint8_t *data = recording->stream.data;
    if (!recording->junk.length) {
        recording->junk.offset = recording->stream.offset;
        recording->junk.all_zeros = true;
    }
    recording->junk.length += length;
    recording->junk.all_zeros &= !data[0] && memcmp(data, data + 1, length - 1) == 0;
    recording->in_pack &= recording->junk.all_zeros && recording->junk.length <= MAX_ZERO_PADDING;
}

static void report_junk(struct vpvr_recording *recording)
{
    const uint64_t length = recording->junk.length;
    recording->junk.length = 0;
    if (!length || (recording->junk.all_zeros && length <= MAX_ZERO_PADDING))
        return;
    damage(recording, recording->junk.offset, "skipped %" PRIu64 " bytes %s", length,
           recording->junk.all_zeros ? "of zeros"
           : recording->junk.offset  ? "that are no whole pack"
                                     : "before the first whole pack");
}

static void time_frame(struct vpvr_recording *recording, struct queued_frame *frame)
{
    const uint64_t frame_time = vpvr_picture_clock_frame(&recording->clock);
    const bool has_pts = frame->pts != VPVR_NO_PTS && frame->pts != recording->last_pts;
    const int64_t own_step = vpvr_time_difference(frame->pts, recording->last_pts, 32);
    if (!(has_pts || !recording->frames_timed) ||
        !vpvr_picture_clock_place(&recording->clock, frame->pts, &frame->time)) {
        const bool plausible = has_pts && own_step > 0 && own_step < VPVR_PTS_RATE;
        frame->time = !recording->frames_timed
                          ? 0
                          : recording->last_time + (plausible ? (uint64_t)own_step : frame_time);
    }
    frame->time = VPVR_MAX(frame->time, recording->last_time);

    /* If whole packs were lost, the stream still parses; only this gap in time reveals it. */
    const uint64_t step = frame->time - recording->last_time;
    const uint64_t usual = VPVR_MAX(recording->last_step, frame_time);
    if (recording->frames_timed > 1 && step > usual + usual / 2 && !recording->damaged_since_vbi)
        damage(recording, frame->offset, "%.2f s of VBI data are missing",
               (double)(step - usual) / VPVR_PTS_RATE);
    recording->damaged_since_vbi = false;
    recording->last_step = recording->frames_timed++ ? step : 0;
    recording->last_time = frame->time;
    recording->last_pts = frame->pts;
}

/*
 * Linux gives a VBI packet the PTS of the newest frame that it has fetched, so if the application
 * reads late, a run of packets shares the PTS of its last. This times each queued run that a
 * different PTS has ended, counting back one frame for each packet.
 */
static void time_ended_runs(struct vpvr_recording *recording)
{
    const uint64_t frame_time = vpvr_picture_clock_frame(&recording->clock);
    for (size_t end = recording->timed + 1; end < recording->count; end++) {
        const uint64_t pts = recording->queue[end - 1].pts;
        if (recording->queue[end].pts == pts)
            continue;
        const bool is_new =
            pts != VPVR_NO_PTS && (pts != recording->last_pts || !recording->frames_timed);
        while (recording->timed < end) {
            struct queued_frame *frame = &recording->queue[recording->timed++];
            if (is_new)
                frame->pts = (uint32_t)(pts - (end - recording->timed) * frame_time);
            time_frame(recording, frame);
        }
    }
}

static void time_all_queued(struct vpvr_recording *recording)
{
    time_ended_runs(recording);
    while (recording->timed < recording->count)
        time_frame(recording, &recording->queue[recording->timed++]);
}

static void take_picture_time(struct vpvr_recording *recording, uint64_t pts)
{
    struct vpvr_picture_clock *clock = &recording->clock;
    if (vpvr_picture_clock_is_join(clock, pts, recording->scr)) {
        time_all_queued(recording);
        recording->damaged_since_vbi = true;
    }
    vpvr_picture_clock_add(clock, pts, recording->scr);
    if (vpvr_picture_clock_settled(clock))
        time_ended_runs(recording);
}

static void take_vbi(struct vpvr_recording *recording, const struct vpvr_item *item)
{
    struct queued_frame *frame = &recording->queue[recording->count];
    if (!vpvr_itv0_read(&frame->frame, item->payload, item->size)) {
        if (!item->cut)
            damage(recording, recording->stream.offset, "a VBI packet is shorter than its lines");
        return;
    }
    frame->pts = item->pts;
    frame->offset = recording->stream.offset;
    recording->count++;
    /* After damage or an end code the PTS may jump, so the frames wait for the next picture. */
    const struct vpvr_picture_clock *clock = &recording->clock;
    if (recording->count == QUEUE_SIZE)
        time_all_queued(recording);
    else if (vpvr_picture_clock_settled(clock) && !clock->after_damage && !clock->after_end_code)
        time_ended_runs(recording);
}

static void take_packet(struct vpvr_recording *recording, const struct vpvr_item *item)
{
    recording->has_packets = true;
    if (item->cut)
        damage(recording, recording->stream.offset, "a packet of stream 0x%02x is cut short",
               item->stream);
    if (vpvr_is_video_stream(item->stream) && !recording->video_stream)
        recording->video_stream = item->stream;
    if (item->stream == recording->video_stream && item->pts != VPVR_NO_PTS)
        take_picture_time(recording, item->pts);
    if (item->stream == VPVR_CODE_PRIVATE_1 && vpvr_is_itv0(item->payload, item->size))
        take_vbi(recording, item);
}

/* Within junk a start code may be chance. Only a whole VBI packet or a real pack ends junk. */
static bool is_trusted(const struct vpvr_recording *recording, const struct vpvr_item *item)
{
    const struct vpvr_input_stream *stream = &recording->stream;
    if (recording->in_pack || item->kind == VPVR_ITEM_JUNK)
        return item->kind != VPVR_ITEM_JUNK;
    if (item->kind == VPVR_ITEM_PACKET)
        return recording->has_packets && !item->cut && vpvr_is_itv0(item->payload, item->size);
    return vpvr_starts_pack(item, stream->data, stream->size);
}

static void take_item(struct vpvr_recording *recording)
{
    struct vpvr_input_stream *stream = &recording->stream;
    const struct vpvr_item item = vpvr_demux(stream->data, stream->size, stream->at_end);
    if (!is_trusted(recording, &item)) {
        const size_t length = item.kind == VPVR_ITEM_JUNK ? item.length : 1;
        add_junk(recording, length);
        vpvr_input_stream_skip(stream, length);
        return;
    }
    report_junk(recording);
    recording->in_pack = true;
    if (item.kind == VPVR_ITEM_PACK)
        recording->scr = item.scr;
    else if (item.kind == VPVR_ITEM_END)
        recording->clock.after_end_code = true;
    else
        take_packet(recording, &item);
    if (recording->on_item)
        recording->on_item(recording->item_opaque, &item);
    vpvr_input_stream_skip(stream, item.length);
}

bool vpvr_recording_next_vbi(struct vpvr_recording *recording,
                             const struct vpvr_recorded_vbi **frame, struct vpvr_error *error)
{
    struct vpvr_input_stream *stream = &recording->stream;
    *frame = NULL;
    if (recording->returned == recording->timed) {
        recording->count -= recording->timed;
        memmove(recording->queue, recording->queue + recording->timed,
                recording->count * sizeof *recording->queue);
        recording->returned = recording->timed = 0;
    }
    while (!recording->timed) {
        if (!vpvr_input_stream_fill(stream, VPVR_DEMUX_WINDOW, error))
            return false;
        if (stream->size) {
            take_item(recording);
            continue;
        }
        if (!recording->has_packets)
            return vpvr_fail(error, "%s is %s", stream->name,
                             stream->offset ? "not an MPEG program stream" : "empty");
        report_junk(recording);
        time_all_queued(recording);
        if (!recording->timed)
            return true;
    }
    const struct queued_frame *next = &recording->queue[recording->returned++];
    recording->current =
        (struct vpvr_recorded_vbi){next->time, next->offset, next->frame.lines, next->frame.count};
    *frame = &recording->current;
    return true;
}
