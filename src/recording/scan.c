/* SPDX-License-Identifier: MIT */
#include "recording/scan.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/error.h"
#include "chip/standard.h"
#include "format/vbi/dvb.h"
#include "recording/reader.h"
#include "recording/scan_audio.h"
#include "recording/scan_vbi.h"
#include "recording/scan_video.h"

#define MAX_LISTED_DAMAGE 100
/* A slot for each stream id, then one for each sub-id of private stream 1. */
#define SUB_IDS 256
#define SLOTS 512
/* A sub-id, a count of frames and a pointer to the first. */
#define DVD_AUDIO_PREFIX 4

enum content {
    OTHER,
    VIDEO,
    MPEG_AUDIO,
    AC3,
    BARE_AC3,
    DTS,
    LPCM,
    SUBTITLES
};

struct track {
    enum content content;
    uint32_t pid; /* in a transport stream */
    uint64_t bytes;
    struct vpvr_video_scan video;
    struct vpvr_audio_scan audio;
};

struct scan {
    const struct vpvr_source *source;
    struct track *tracks[SLOTS];
    struct vpvr_vbi_scan vbi;
    bool mpeg1; /* any pack is; Linux's VBI packs are MPEG-2 even in an MPEG-1 stream */
    uint64_t navigation_packs;
    uint64_t damage_count;
    json_object *damage;
};

static void note_damage(void *opaque, uint64_t offset, const char *text)
{
    struct scan *scan = opaque;
    if (scan->damage_count++ >= MAX_LISTED_DAMAGE)
        return;
    json_object *entry = vpvr_json_object(scan->damage, NULL);
    vpvr_json_count(entry, "offset", offset);
    vpvr_json_text(entry, "text", text);
}

static void feed(const struct scan *scan, struct track **slot, enum content content,
                 const uint8_t *data, size_t size)
{
    if (!*slot)
        *slot = vpvr_alloc(sizeof **slot);
    struct track *track = *slot;
    track->content = content;
    track->pid = scan->source->pid;
    track->bytes += size;
    if (content == VIDEO)
        vpvr_video_scan_put(&track->video, data, size);
    else if (content == MPEG_AUDIO)
        vpvr_audio_scan_put_mpeg(&track->audio, data, size);
    else if (content == AC3 || content == BARE_AC3)
        vpvr_audio_scan_put_ac3(&track->audio, data, size);
    else if (content == DTS)
        vpvr_audio_scan_put_dts(&track->audio, data, size);
    else if (content == LPCM)
        vpvr_audio_scan_put_lpcm(&track->audio, data, size);
}

static enum content content_of(uint8_t sub_id)
{
    if (sub_id >= 0x20 && sub_id <= 0x3f)
        return SUBTITLES;
    if (sub_id >= 0x80 && sub_id <= 0x8f)
        return sub_id < 0x88 ? AC3 : DTS;
    return sub_id >= 0xa0 && sub_id <= 0xa7 ? LPCM : OTHER;
}

/* A transport stream has no sub-ids, so the slots for those go to its PIDs in turn. */
static void take_private_pid(struct scan *scan, const uint8_t *data, size_t size)
{
    struct track **slot = &scan->tracks[SUB_IDS];
    while (slot < &scan->tracks[SLOTS - 1] && *slot && (*slot)->pid != scan->source->pid)
        slot++;
    const bool ac3 =
        (*slot && (*slot)->content == BARE_AC3) || vpvr_get_be16(data) == VPVR_AC3_SYNC;
    feed(scan, slot, ac3 ? BARE_AC3 : OTHER, data, size);
}

static void take_private(struct scan *scan, const uint8_t *data, size_t size)
{
    if (size < DVD_AUDIO_PREFIX || vpvr_is_itv0(data, size) || vpvr_is_dvb_vbi(data, size))
        return;
    if (scan->source->stride) {
        take_private_pid(scan, data, size);
        return;
    }
    /* Broadcast recorders store AC-3 without a sub-id. Once it is seen, all packets are that. */
    struct track **bare = &scan->tracks[VPVR_CODE_PRIVATE_1];
    if (*bare || vpvr_get_be16(data) == VPVR_AC3_SYNC) {
        feed(scan, bare, BARE_AC3, data, size);
        return;
    }
    const enum content content = content_of(data[0]);
    const size_t prefix = content == SUBTITLES || content == OTHER ? 1 : DVD_AUDIO_PREFIX;
    feed(scan, &scan->tracks[SUB_IDS + data[0]], content, data + prefix, size - prefix);
}

static void take_item(void *opaque, const struct vpvr_item *item)
{
    struct scan *scan = opaque;
    scan->mpeg1 |= item->kind == VPVR_ITEM_PACK && item->mpeg1;
    if (item->kind != VPVR_ITEM_PACKET)
        return;
    if (vpvr_is_video_stream(item->stream))
        feed(scan, &scan->tracks[item->stream], VIDEO, item->payload, item->size);
    else if (vpvr_is_audio_stream(item->stream))
        feed(scan, &scan->tracks[item->stream], MPEG_AUDIO, item->payload, item->size);
    else if (item->stream == VPVR_CODE_PRIVATE_1)
        take_private(scan, item->payload, item->size);
    else if (item->stream == VPVR_CODE_PRIVATE_2)
        scan->navigation_packs += item->size == VPVR_DVD_PCI_SIZE && item->payload[0] == 0;
}

static void describe_track(struct track *track, json_object *to)
{
    static const char *const names[][2] = {
        [OTHER] = {"data"},
        [VIDEO] = {"video"},
        [MPEG_AUDIO] = {"audio", "mpeg"},
        [AC3] = {"audio", "ac3"},
        [BARE_AC3] = {"audio", "ac3"},
        [DTS] = {"audio", "dts"},
        [LPCM] = {"audio", "lpcm"},
        [SUBTITLES] = {"subtitles", "dvd"},
    };
    vpvr_json_text(to, "type", names[track->content][0]);
    vpvr_json_text(to, "codec", names[track->content][1]);
    vpvr_json_count(to, "bytes", track->bytes);
    vpvr_video_scan_finish(&track->video, to);
    vpvr_audio_scan_finish(&track->audio, to);
}

/* Also frees the tracks. */
static void finish_tracks(struct scan *scan, uint32_t first, uint32_t end, json_object *streams)
{
    for (uint32_t slot = first; slot < end; slot++) {
        if (!scan->tracks[slot])
            continue;
        json_object *stream = vpvr_json_object(streams, NULL);
        vpvr_json_count(stream, "id", slot < SUB_IDS ? slot : VPVR_CODE_PRIVATE_1);
        if (scan->source->stride)
            vpvr_json_count(stream, "pid", scan->tracks[slot]->pid);
        else if (slot >= SUB_IDS)
            vpvr_json_count(stream, "sub_id", slot - SUB_IDS);
        describe_track(scan->tracks[slot], stream);
        free(scan->tracks[slot]);
    }
}

/* Gives the length of a recording that has no video. */
static uint64_t longest_audio(const struct scan *scan)
{
    double seconds = 0;
    for (size_t slot = 0; slot < SLOTS; slot++)
        if (scan->tracks[slot])
            seconds = VPVR_MAX(seconds, scan->tracks[slot]->audio.seconds);
    return (uint64_t)(seconds * VPVR_PTS_RATE);
}

static void finish(struct scan *scan, const struct vpvr_recording *recording, json_object *to)
{
    const struct vpvr_source *source = scan->source;
    const struct vpvr_timeline *timeline = vpvr_recording_timeline(recording);
    const uint32_t parts = timeline->parts;
    vpvr_json_count(to, "bytes", source->stream.offset);
    if (source->has_packs) {
        vpvr_json_text(to, "packs", scan->mpeg1 ? "mpeg1" : "mpeg2");
        vpvr_json_count(to, "navigation_packs", scan->navigation_packs);
    } else {
        vpvr_json_text(to, "kind", source->stride ? "transport-stream" : "pes");
    }
    const uint64_t time = VPVR_MAX(vpvr_recording_time(recording), parts ? 0 : longest_audio(scan));
    vpvr_json_ratio(to, "seconds", time, VPVR_PTS_RATE);
    vpvr_json_count(to, "parts", parts ? parts : VPVR_MAX(timeline->sound_parts, 1));
    json_object *streams = vpvr_json_array(to, "streams");
    finish_tracks(scan, VPVR_CODE_VIDEO, SUB_IDS, streams);
    finish_tracks(scan, 0, VPVR_CODE_VIDEO, streams);
    finish_tracks(scan, SUB_IDS, SLOTS, streams);
    if (scan->vbi.frames)
        vpvr_describe_vbi(&scan->vbi, vpvr_json_object(to, "vbi"));
    vpvr_json_count(to, "damage_count", scan->damage_count);
}

bool vpvr_scan_recording(struct vpvr_input_stream *stream, json_object *to,
                         struct vpvr_error *error)
{
    vpvr_json_text(to, "kind", "recording");
    struct scan scan = {.damage = vpvr_json_array(to, "damage")};
    if (stream->offset) {
        char *text = vpvr_format("skipped %" PRIu64 " bytes that hold no pack", stream->offset);
        note_damage(&scan, 0, text);
        free(text);
    }
    struct vpvr_recording *recording = vpvr_recording_adopt(stream, note_damage, &scan);
    scan.source = vpvr_recording_source(recording);
    vpvr_recording_watch(recording, take_item, &scan);
    const struct vpvr_recorded_vbi *frame;
    bool ok;
    while ((ok = vpvr_recording_next_vbi(recording, &frame, error)) && frame)
        vpvr_vbi_scan_feed(&scan.vbi, frame->lines, frame->count);
    finish(&scan, recording, to);
    vpvr_recording_close(recording);
    return ok;
}
