/* SPDX-License-Identifier: MIT */
#include "media/input/audio_sync.h"

#include <libswresample/swresample.h>
#include <vpvr/signal.h>

#include "base/buffer.h"

#define PAIR_TIME (VPVR_READER_TIME_BASE / VPVR_SOUND_RATE)
/* A smaller error in a PTS is ignored, because to correct it would make a click. */
#define MAX_JITTER (VPVR_SOUND_RATE / 50)
#define MAX_RESYNC (10 * VPVR_SOUND_RATE)

struct vpvr_audio_sync {
    struct vpvr_reader *reader;

    AVFrame *frame;
    struct vpvr_timing timing; /* of the last frame decoded */
    bool pending;              /* that frame is not yet in `pairs` */
    bool started;

    int64_t pts_offset;       /* added to an audio PTS, gives the time in this pass */
    int64_t video_pts_offset; /* the video's, at the last resync */
    bool discontinuity;       /* the audio's PTS has jumped since then */
    bool contiguous;          /* the next frame follows audio, not silence */

    SwrContext *resampler;
    AVChannelLayout layout; /* these three are the resampler's input format */
    int rate;
    int format;

    struct vpvr_buffer pairs; /* they end at position `end` */
    int64_t end;
    int64_t skip; /* pairs still to be dropped, because their time has passed */
};

struct vpvr_audio_sync *vpvr_audio_sync_new(struct vpvr_reader *reader, int64_t video_pts_offset)
{
    struct vpvr_audio_sync *sync = vpvr_alloc(sizeof *sync);
    sync->reader = reader;
    sync->frame = vpvr_frame_new();
    sync->pts_offset = sync->video_pts_offset = video_pts_offset;
    return sync;
}

void vpvr_audio_sync_free(struct vpvr_audio_sync *sync)
{
    if (!sync)
        return;
    av_frame_free(&sync->frame);
    swr_free(&sync->resampler);
    av_channel_layout_uninit(&sync->layout);
    vpvr_buffer_free(&sync->pairs);
    free(sync);
}

/* A NULL frame drains the resampler. */
static void resample(struct vpvr_audio_sync *sync, const AVFrame *frame)
{
    const int given = frame ? frame->nb_samples : 0;
    const int room = sync->resampler ? swr_get_out_samples(sync->resampler, given) : 0;
    if (room <= 0)
        return;
    const size_t before = sync->pairs.length;
    uint8_t *out = vpvr_buffer_extend(&sync->pairs, room * VPVR_PAIR_SIZE);
    void *in = frame ? frame->extended_data : NULL; /* its type differs between versions */
    const int result = swr_convert(sync->resampler, &out, room, in, given);
    const int64_t made = VPVR_MAX(result, 0);
    const int64_t dropped = VPVR_MIN(made, sync->skip);
    memmove(out, out + dropped * VPVR_PAIR_SIZE, (made - dropped) * VPVR_PAIR_SIZE);
    sync->pairs.length = before + (made - dropped) * VPVR_PAIR_SIZE;
    sync->skip -= dropped;
    sync->end += made - dropped;
}

static void drain_resampler(struct vpvr_audio_sync *sync)
{
    resample(sync, NULL);
    swr_free(&sync->resampler);
}

static bool prepare_resampler(struct vpvr_audio_sync *sync)
{
    AVFrame *frame = sync->frame;
    if (sync->resampler && frame->sample_rate == sync->rate && frame->format == sync->format &&
        av_channel_layout_compare(&frame->ch_layout, &sync->layout) == 0)
        return true;
    drain_resampler(sync);
    sync->rate = frame->sample_rate;
    sync->format = frame->format;
    AVChannelLayout stereo = AV_CHANNEL_LAYOUT_STEREO;
    if (av_channel_layout_copy(&sync->layout, &frame->ch_layout) >= 0 &&
        swr_alloc_set_opts2(&sync->resampler, &stereo, AV_SAMPLE_FMT_S16, VPVR_SOUND_RATE,
                            &sync->layout, sync->format, sync->rate, 0, NULL) >= 0 &&
        swr_init(sync->resampler) >= 0)
        return true;
    swr_free(&sync->resampler);
    vpvr_reader_warn(sync->reader, "its audio cannot be made stereo, and is left out");
    return false;
}

static bool decode(struct vpvr_audio_sync *sync)
{
    const struct vpvr_timing before = sync->timing;
    if (!vpvr_reader_read(sync->reader, VPVR_TRACK_AUDIO, sync->frame, &sync->timing))
        return false;
    const int64_t pts = sync->timing.pts;
    if (!sync->started) {
        /* If the first PTS is unrelated to the video's, the audio starts at this position. */
        const struct vpvr_timing now = {.pts = sync->end * PAIR_TIME - sync->pts_offset};
        const bool same_clock =
            vpvr_reader_video_is_near(sync->reader, pts) ||
            (vpvr_reader_has(sync->reader, VPVR_TRACK_VIDEO) &&
             (pts < now.pts || !vpvr_reader_is_discontinuity(sync->reader, now, pts)));
        if (!same_clock)
            sync->pts_offset = sync->end * PAIR_TIME - pts;
    } else if (vpvr_reader_is_discontinuity(sync->reader, before, pts)) {
        /* If the video has reached the new PTS too, the gap is a pause and is kept. */
        if (pts < before.pts || !vpvr_reader_video_is_near(sync->reader, pts))
            sync->pts_offset += before.pts + before.duration - pts;
        sync->discontinuity = true;
    }
    sync->started = sync->pending = true;
    return true;
}

static int64_t position_of_frame(const struct vpvr_audio_sync *sync, int64_t pts_offset)
{
    return av_rescale(sync->timing.pts + pts_offset, 1, PAIR_TIME);
}

/*
 * Where recordings were concatenated, the PTS of both tracks jumps. Once the video has jumped too,
 * the audio takes the video's new offset, so that the two stay in step.
 */
static void resync_to_video(struct vpvr_audio_sync *sync, int64_t video_pts_offset)
{
    if (sync->discontinuity && video_pts_offset != sync->video_pts_offset &&
        llabs(position_of_frame(sync, video_pts_offset) - sync->end) < MAX_RESYNC) {
        sync->pts_offset = sync->video_pts_offset = video_pts_offset;
        sync->discontinuity = sync->contiguous = false;
    }
}

static void add_silence(struct vpvr_audio_sync *sync, int64_t until)
{
    drain_resampler(sync);
    sync->contiguous = false;
    if (until <= sync->end)
        return;
    vpvr_buffer_fill(&sync->pairs, 0, (until - sync->end) * VPVR_PAIR_SIZE);
    sync->end = until;
}

/* Appends the pending frame, or, up to `until`, the silence before it. */
static void append_frame(struct vpvr_audio_sync *sync, int64_t until)
{
    const int64_t position = position_of_frame(sync, sync->pts_offset);
    const int64_t delay = sync->resampler ? swr_get_delay(sync->resampler, VPVR_SOUND_RATE) : 0;
    const int64_t gap = position - (sync->end + delay - sync->skip);
    if (!sync->contiguous || llabs(gap) > MAX_JITTER) {
        add_silence(sync, VPVR_MIN(position, until));
        if (position > sync->end)
            return;
        sync->skip = sync->end - position;
    }
    sync->pending = false;
    sync->contiguous = prepare_resampler(sync);
    resample(sync, sync->frame);
}

/* Appends up to position `until`, or less if the reader has no more audio. */
static void append_audio(struct vpvr_audio_sync *sync, int64_t video_pts_offset, int64_t until)
{
    while (sync->end < until) {
        if (!sync->pending && !decode(sync)) {
            drain_resampler(sync);
            return;
        }
        resync_to_video(sync, video_pts_offset);
        append_frame(sync, until);
    }
}

void vpvr_audio_sync_read(struct vpvr_audio_sync *sync, int64_t video_pts_offset, int64_t from,
                          int16_t *pairs, size_t count)
{
    const int64_t until = from + (int64_t)count;
    append_audio(sync, video_pts_offset, until);
    if (sync->end < until && vpvr_reader_has(sync->reader, VPVR_TRACK_VIDEO))
        add_silence(sync, until);

    const int64_t kept_from = sync->end - (int64_t)(sync->pairs.length / VPVR_PAIR_SIZE);
    const int64_t first = VPVR_MAX(from, kept_from), last = VPVR_MIN(until, sync->end);
    memset(pairs, 0, count * VPVR_PAIR_SIZE);
    if (first >= last)
        return;
    vpvr_buffer_consume(&sync->pairs, (first - kept_from) * VPVR_PAIR_SIZE);
    memcpy(pairs + 2 * (first - from), sync->pairs.data, (last - first) * VPVR_PAIR_SIZE);
}

bool vpvr_audio_sync_reaches(struct vpvr_audio_sync *sync, int64_t position)
{
    append_audio(sync, sync->video_pts_offset, position + 1);
    return sync->end > position;
}
