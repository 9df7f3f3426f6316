/* SPDX-License-Identifier: MIT */
#include "recording/reader.h"

#include <stdlib.h>

#include "base/error.h"
#include "format/vbi/dvb.h"
#include "recording/count_audio.h"
#include "recording/count_video.h"

struct vpvr_recording {
    struct vpvr_source source;
    vpvr_item_handler *on_item;
    void *item_opaque;
    bool at_end;

    /* The first stream of each kind gives the time. */
    uint8_t video_stream, audio_stream;
    struct vpvr_video_count video;
    struct vpvr_audio_count audio;
    struct vpvr_timeline timeline;

    struct vpvr_item dvb; /* what is left of a packet that has more lines than a frame */
    /* The frames whose marks are in the timeline, each a struct waiting_frame and its lines. */
    struct vpvr_buffer waiting;
    size_t returned; /* bytes of them */
    struct vpvr_recorded_vbi current;
};

struct waiting_frame {
    uint64_t offset;
    size_t count;
};

struct vpvr_recording *vpvr_recording_adopt(struct vpvr_input_stream *stream, vpvr_warning *warn,
                                            void *opaque)
{
    struct vpvr_recording *recording = vpvr_alloc(sizeof *recording);
    recording->source.stream = *stream;
    recording->timeline.damage.warn = warn;
    recording->timeline.damage.opaque = opaque;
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
    if (!recording)
        return;
    vpvr_source_close(&recording->source);
    vpvr_buffer_free(&recording->waiting);
    free(recording);
}

void vpvr_recording_watch(struct vpvr_recording *recording, vpvr_item_handler *on_item,
                          void *opaque)
{
    recording->on_item = on_item;
    recording->item_opaque = opaque;
    recording->video.thorough = true;
}

const struct vpvr_source *vpvr_recording_source(const struct vpvr_recording *recording)
{
    return &recording->source;
}

const struct vpvr_timeline *vpvr_recording_timeline(const struct vpvr_recording *recording)
{
    return &recording->timeline;
}

uint64_t vpvr_recording_time(const struct vpvr_recording *recording)
{
    return vpvr_timeline_end(&recording->timeline);
}

static void queue_frame(struct vpvr_recording *recording, const struct vpvr_vbi_frame *frame,
                        uint64_t pts, bool every_frame)
{
    struct vpvr_buffer *waiting = &recording->waiting;
    if (recording->returned > waiting->length / 2) {
        vpvr_buffer_consume(waiting, recording->returned);
        recording->returned = 0;
    }
    const struct waiting_frame header = {recording->source.offset, frame->count};
    vpvr_buffer_append(waiting, &header, sizeof header);
    vpvr_buffer_append(waiting, frame->lines, frame->count * sizeof *frame->lines);
    const struct vpvr_mark mark = {
        .track = VPVR_MARK_VBI, .offset = header.offset, .pts = pts, .every_frame = every_frame};
    vpvr_timeline_mark(&recording->timeline, &mark);
}

static void take_itv0(struct vpvr_recording *recording, const struct vpvr_item *item)
{
    const struct vpvr_source *source = &recording->source;
    struct vpvr_vbi_frame frame;
    const bool whole = vpvr_itv0_read(&frame, item->payload, item->size);
    if (!whole && !item->cut) {
        const struct vpvr_sign sign = vpvr_sign(VPVR_SIGN_BYTES, source->offset, source->offset,
                                                "a VBI packet is shorter than its lines");
        vpvr_timeline_sign(&recording->timeline, &sign);
    }
    /* The lines before the file's end are good. Within a file, any bytes may be the lost ones. */
    if (whole || (item->cut && source->is_last && frame.count))
        queue_frame(recording, &frame, item->pts, true);
}

static void take_dvb_frame(struct vpvr_recording *recording)
{
    struct vpvr_item *rest = &recording->dvb;
    struct vpvr_vbi_frame frame;
    const size_t used = vpvr_dvb_vbi_read(&frame, rest->payload, rest->size);
    rest->payload += used;
    rest->size -= used;
    if (frame.count)
        queue_frame(recording, &frame, rest->pts, false);
}

static bool is_followed(uint8_t *followed, uint8_t stream)
{
    if (!*followed)
        *followed = stream;
    return stream == *followed;
}

static void take_packet(struct vpvr_recording *recording, const struct vpvr_item *item)
{
    const struct vpvr_source *source = &recording->source;
    if (vpvr_is_video_stream(item->stream)) {
        if (is_followed(&recording->video_stream, item->stream))
            vpvr_count_video(&recording->video, &recording->timeline, item, source->offset,
                             source->scr);
    } else if (vpvr_is_audio_stream(item->stream)) {
        if (is_followed(&recording->audio_stream, item->stream))
            vpvr_count_audio(&recording->audio, &recording->timeline, item, source->offset);
    } else if (item->stream == VPVR_CODE_PRIVATE_1) {
        if (vpvr_is_itv0(item->payload, item->size)) {
            take_itv0(recording, item);
        } else if (vpvr_is_dvb_vbi(item->payload, item->size)) {
            recording->dvb = *item;
            recording->dvb.payload++;
            recording->dvb.size--;
        }
    }
}

static bool read_on(struct vpvr_recording *recording, struct vpvr_error *error)
{
    if (recording->dvb.size) {
        take_dvb_frame(recording);
        return true;
    }
    if (vpvr_video_count_is_idle(&recording->video) && recording->video_stream &&
        vpvr_source_skip_unstamped(&recording->source))
        recording->video.tail_size = 0;
    struct vpvr_item item;
    if (!vpvr_source_next(&recording->source, &recording->timeline, &item, error))
        return false;
    recording->at_end = item.kind == VPVR_ITEM_NONE;
    if (item.kind == VPVR_ITEM_PACKET)
        take_packet(recording, &item);
    else if (item.kind == VPVR_ITEM_END)
        vpvr_timeline_end_code(&recording->timeline);
    if (recording->on_item && !recording->at_end && item.kind != VPVR_ITEM_JUNK)
        recording->on_item(recording->item_opaque, &item);
    return true;
}

bool vpvr_recording_next_vbi(struct vpvr_recording *recording,
                             const struct vpvr_recorded_vbi **frame, struct vpvr_error *error)
{
    struct vpvr_timeline *timeline = &recording->timeline;
    uint64_t time;
    *frame = NULL;
    while (!vpvr_timeline_next(timeline, recording->at_end, &time)) {
        if (recording->at_end) {
            vpvr_timeline_finish(timeline, recording->video.position);
            return true;
        }
        for (const size_t count = timeline->count; timeline->count == count && !recording->at_end;)
            if (!read_on(recording, error))
                return false;
    }
    const uint8_t *next = recording->waiting.data + recording->returned;
    struct waiting_frame header;
    memcpy(&header, next, sizeof header);
    const struct vpvr_vbi_line *lines = (const struct vpvr_vbi_line *)(next + sizeof header);
    recording->returned += sizeof header + header.count * sizeof *lines;
    recording->current = (struct vpvr_recorded_vbi){time, header.offset, lines, header.count};
    *frame = &recording->current;
    return true;
}
