/* SPDX-License-Identifier: MIT */
#include "media/input/fit_audio.h"

#include <libswresample/swresample.h>
#include <vpvr/signal.h>

#include "base/buffer.h"

#define PAIR_TIME (VPVR_READER_SECOND / VPVR_SOUND_RATE)
#define MAX_JITTER                                                               \
    (VPVR_SOUND_RATE / 50) /* smaller errors in timestamps are not worth a click \
                            */
#define MAX_REJOIN (10 * VPVR_SOUND_RATE)

struct vpvr_audio_fitter {
    struct vpvr_reader *reader;

    AVFrame *frame;
    struct vpvr_span span; /* of the last frame decoded */
    bool waiting;          /* that frame is not yet laid down */
    bool started;

    int64_t shift;       /* from the audio's timestamps to clip time */
    int64_t video_shift; /* the video's, when the two were last tied together */
    bool adrift;         /* the audio's clock has jumped since then */
    bool flowing;        /* the next frame follows on from audio, not from silence */

    SwrContext *resampler;
    AVChannelLayout layout; /* these three are what it was made for */
    int rate;
    int format;

    struct vpvr_buffer pairs; /* they lead up to `end` */
    int64_t end;
    int64_t surplus; /* pairs still to be dropped, because their time has passed */
};

struct vpvr_audio_fitter *vpvr_audio_fitter_new(struct vpvr_reader *reader, int64_t video_shift)
{
    struct vpvr_audio_fitter *fitter = vpvr_alloc(sizeof *fitter);
    fitter->reader = reader;
    fitter->frame = vpvr_ffmpeg_need(av_frame_alloc());
    fitter->shift = fitter->video_shift = video_shift;
    return fitter;
}

void vpvr_audio_fitter_free(struct vpvr_audio_fitter *fitter)
{
    if (!fitter)
        return;
    av_frame_free(&fitter->frame);
    swr_free(&fitter->resampler);
    av_channel_layout_uninit(&fitter->layout);
    vpvr_buffer_free(&fitter->pairs);
    free(fitter);
}

/* A NULL frame draws out what the resampler still holds. */
static void resample(struct vpvr_audio_fitter *fitter, const AVFrame *frame)
{
    const int given = frame ? frame->nb_samples : 0;
    const int room = fitter->resampler ? swr_get_out_samples(fitter->resampler, given) : 0;
    if (room <= 0)
        return;
    const size_t before = fitter->pairs.length;
    uint8_t *out = vpvr_buffer_extend(&fitter->pairs, room * VPVR_PAIR_SIZE);
    void *in = frame ? frame->extended_data : NULL; /* its type differs between versions */
    const int result = swr_convert(fitter->resampler, &out, room, in, given);
    const int64_t made = VPVR_MAX(result, 0);
    const int64_t dropped = VPVR_MIN(made, fitter->surplus);
    memmove(out, out + dropped * VPVR_PAIR_SIZE, (made - dropped) * VPVR_PAIR_SIZE);
    fitter->pairs.length = before + (made - dropped) * VPVR_PAIR_SIZE;
    fitter->surplus -= dropped;
    fitter->end += made - dropped;
}

static void finish_resampler(struct vpvr_audio_fitter *fitter)
{
    resample(fitter, NULL);
    swr_free(&fitter->resampler);
}

static bool prepare_resampler(struct vpvr_audio_fitter *fitter)
{
    AVFrame *frame = fitter->frame;
    if (fitter->resampler && frame->sample_rate == fitter->rate &&
        frame->format == fitter->format &&
        av_channel_layout_compare(&frame->ch_layout, &fitter->layout) == 0)
        return true;
    finish_resampler(fitter);
    fitter->rate = frame->sample_rate;
    fitter->format = frame->format;
    AVChannelLayout stereo = AV_CHANNEL_LAYOUT_STEREO;
    if (av_channel_layout_copy(&fitter->layout, &frame->ch_layout) >= 0 &&
        swr_alloc_set_opts2(&fitter->resampler, &stereo, AV_SAMPLE_FMT_S16, VPVR_SOUND_RATE,
                            &fitter->layout, fitter->format, fitter->rate, 0, NULL) >= 0 &&
        swr_init(fitter->resampler) >= 0)
        return true;
    swr_free(&fitter->resampler);
    vpvr_reader_note(fitter->reader, "its audio cannot be made stereo, and is left out");
    return false;
}

static bool decode(struct vpvr_audio_fitter *fitter)
{
    const struct vpvr_span before = fitter->span;
    if (vpvr_reader_read(fitter->reader, VPVR_TRACK_AUDIO, fitter->frame, &fitter->span) !=
        VPVR_READ_FRAME)
        return false;
    const int64_t start = fitter->span.start;
    if (!fitter->started) {
        /* Audio on a clock unlike the video's can only start where we are. */
        const struct vpvr_span now = {fitter->end * PAIR_TIME - fitter->shift, 0};
        const bool related =
            vpvr_reader_video_is_near(fitter->reader, start) ||
            (vpvr_reader_has(fitter->reader, VPVR_TRACK_VIDEO) &&
             (start < now.start || !vpvr_reader_is_jump(fitter->reader, now, start)));
        if (!related)
            fitter->shift = fitter->end * PAIR_TIME - start;
    } else if (vpvr_reader_is_jump(fitter->reader, before, start)) {
        /* If the video leads up to the new time, the audio may only have paused. */
        if (start < before.start || !vpvr_reader_video_is_near(fitter->reader, start))
            fitter->shift += before.start + before.length - start;
        fitter->adrift = true;
    }
    fitter->started = fitter->waiting = true;
    return true;
}

static int64_t place_of_frame(const struct vpvr_audio_fitter *fitter, int64_t shift)
{
    return av_rescale(fitter->span.start + shift, 1, PAIR_TIME);
}

/* Where recordings were joined both clocks jump, and then the video's shift holds for both. */
static void rejoin_video(struct vpvr_audio_fitter *fitter, int64_t video_shift)
{
    if (fitter->adrift && video_shift != fitter->video_shift &&
        llabs(place_of_frame(fitter, video_shift) - fitter->end) < MAX_REJOIN) {
        fitter->shift = fitter->video_shift = video_shift;
        fitter->adrift = fitter->flowing = false;
    }
}

static void add_silence(struct vpvr_audio_fitter *fitter, int64_t until)
{
    finish_resampler(fitter);
    fitter->flowing = false;
    if (until <= fitter->end)
        return;
    vpvr_buffer_fill(&fitter->pairs, 0, (until - fitter->end) * VPVR_PAIR_SIZE);
    fitter->end = until;
}

/* Lays down the waiting frame, or some of the silence before it. */
static void lay_frame(struct vpvr_audio_fitter *fitter, int64_t until)
{
    const int64_t place = place_of_frame(fitter, fitter->shift);
    const int64_t held = fitter->resampler ? swr_get_delay(fitter->resampler, VPVR_SOUND_RATE) : 0;
    const int64_t gap = place - (fitter->end + held - fitter->surplus);
    if (!fitter->flowing || llabs(gap) > MAX_JITTER) {
        add_silence(fitter, VPVR_MIN(place, until));
        if (place > fitter->end)
            return;
        fitter->surplus = fitter->end - place;
    }
    fitter->waiting = false;
    fitter->flowing = prepare_resampler(fitter);
    resample(fitter, fitter->frame);
}

/* Stops short if the reader has no more audio to give. */
static void lay_audio(struct vpvr_audio_fitter *fitter, int64_t video_shift, int64_t until)
{
    while (fitter->end < until) {
        if (!fitter->waiting && !decode(fitter)) {
            finish_resampler(fitter);
            return;
        }
        rejoin_video(fitter, video_shift);
        lay_frame(fitter, until);
    }
}

void vpvr_fit_audio(struct vpvr_audio_fitter *fitter, int64_t video_shift, int64_t from,
                    int16_t *pairs, size_t count)
{
    const int64_t until = from + (int64_t)count;
    lay_audio(fitter, video_shift, until);
    if (fitter->end < until && vpvr_reader_has(fitter->reader, VPVR_TRACK_VIDEO))
        add_silence(fitter, until);

    const int64_t kept_from = fitter->end - (int64_t)(fitter->pairs.length / VPVR_PAIR_SIZE);
    const int64_t first = VPVR_MAX(from, kept_from), last = VPVR_MIN(until, fitter->end);
    memset(pairs, 0, count * VPVR_PAIR_SIZE);
    if (first >= last)
        return;
    vpvr_buffer_consume(&fitter->pairs, (first - kept_from) * VPVR_PAIR_SIZE);
    memcpy(pairs + 2 * (first - from), fitter->pairs.data, (last - first) * VPVR_PAIR_SIZE);
}

bool vpvr_audio_reaches(struct vpvr_audio_fitter *fitter, int64_t place)
{
    lay_audio(fitter, fitter->video_shift, place + 1);
    return fitter->end > place;
}
