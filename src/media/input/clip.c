/* SPDX-License-Identifier: MIT */
#include "media/input/clip.h"

#include "media/input/audio_sync.h"
#include "media/input/fit_picture.h"

#define TICK_TIME (VPVR_READER_TIME_BASE / VPVR_PTS_RATE)

struct vpvr_clip {
    struct vpvr_reader *reader;
    struct vpvr_picture_fitter picture_fitter;
    struct vpvr_audio_sync *audio_sync;
    double aspect;

    AVFrame *current; /* the source's picture for the present TV frame */
    AVFrame *next;    /* the one after it; empty at the end */
    AVFrame *fitted;  /* `current` in TV size; empty until it is needed */
    uint64_t decoded;
    struct vpvr_timing latest; /* of the last picture decoded */
    struct vpvr_timing shown;  /* of `current` */
    int64_t shown_offset;      /* `pts_offset` as it was for that picture */
    int64_t pts_offset;        /* added to a video PTS, gives the time in this pass */

    enum vpvr_standard standard;
    int64_t number; /* of the next TV frame in this pass */
    bool ended;     /* this pass has no more frames */
    bool still;     /* one picture and no audio, so later passes need not read the file */
};

static bool has_video(const struct vpvr_clip *clip)
{
    return vpvr_reader_has(clip->reader, VPVR_TRACK_VIDEO);
}

/* The TV frame nearest to a video timestamp, which is the rule of FFmpeg's fps filter. */
static int64_t frame_at(const struct vpvr_clip *clip, int64_t time)
{
    return av_rescale(time + clip->pts_offset, 1, vpvr_frame_ticks(clip->standard) * TICK_TIME);
}

static int64_t audio_at(const struct vpvr_clip *clip, int64_t number)
{
    return (int64_t)vpvr_ticks_to_audio(number * vpvr_frame_ticks(clip->standard));
}

static bool is_empty(const AVFrame *frame)
{
    return !frame->buf[0];
}

static void decode_next(struct vpvr_clip *clip)
{
    const struct vpvr_timing before = clip->latest;
    if (!vpvr_reader_read(clip->reader, VPVR_TRACK_VIDEO, clip->next, &clip->latest))
        return;
    if (clip->decoded++ == 0)
        clip->pts_offset = -clip->latest.pts;
    else if (vpvr_reader_is_discontinuity(clip->reader, before, clip->latest.pts))
        clip->pts_offset += before.pts + before.duration - clip->latest.pts;
}

static void advance(struct vpvr_clip *clip)
{
    av_frame_unref(clip->fitted);
    av_frame_unref(clip->current);
    av_frame_move_ref(clip->current, clip->next);
    clip->shown = clip->latest;
    clip->shown_offset = clip->pts_offset;
    decode_next(clip);
}

/* Whether this pass has the TV frame `number`. Decodes only as far as it must to know. */
static bool has_next_frame(struct vpvr_clip *clip)
{
    if (!has_video(clip))
        return vpvr_audio_sync_reaches(clip->audio_sync, audio_at(clip, clip->number));
    while (frame_at(clip, clip->latest.pts + clip->latest.duration) <= clip->number) {
        if (is_empty(clip->next))
            return false;
        advance(clip);
    }
    return true;
}

/* False if the file yields nothing. */
static bool begin_pass(struct vpvr_clip *clip)
{
    av_frame_unref(clip->current);
    av_frame_unref(clip->next);
    av_frame_unref(clip->fitted);
    clip->decoded = 0;
    decode_next(clip);
    vpvr_audio_sync_free(clip->audio_sync);
    clip->audio_sync = vpvr_audio_sync_new(clip->reader, clip->pts_offset);
    return has_video(clip) ? clip->decoded > 0 : vpvr_audio_sync_reaches(clip->audio_sync, 0);
}

static bool begin_next_pass(struct vpvr_clip *clip)
{
    if (vpvr_reader_is_pipe(clip->reader))
        return false;
    clip->number = 0;
    if (clip->still) {
        vpvr_audio_sync_free(clip->audio_sync);
        clip->audio_sync = vpvr_audio_sync_new(clip->reader, clip->pts_offset);
        return true;
    }
    vpvr_reader_restart(clip->reader);
    if (begin_pass(clip))
        return true;
    vpvr_reader_warn(clip->reader, "it no longer has a frame that can be decoded");
    return false;
}

struct vpvr_clip *vpvr_clip_new(struct vpvr_reader *reader, struct vpvr_error *error)
{
    struct vpvr_clip *clip = vpvr_alloc(sizeof *clip);
    clip->reader = reader;
    clip->current = vpvr_frame_new();
    clip->next = vpvr_frame_new();
    clip->fitted = vpvr_frame_new();
    if (!begin_pass(clip)) {
        vpvr_fail_as(error, DATA, "%s has no %s that can be decoded", vpvr_reader_name(reader),
                     has_video(clip) ? "frame" : "audio");
        vpvr_clip_free(clip);
        return NULL;
    }
    clip->aspect = has_video(clip) ? vpvr_display_aspect(clip->next) : 4.0 / 3;
    return clip;
}

void vpvr_clip_free(struct vpvr_clip *clip)
{
    if (!clip)
        return;
    av_frame_free(&clip->current);
    av_frame_free(&clip->next);
    av_frame_free(&clip->fitted);
    vpvr_picture_fitter_free(&clip->picture_fitter);
    vpvr_audio_sync_free(clip->audio_sync);
    free(clip);
}

double vpvr_clip_aspect(const struct vpvr_clip *clip)
{
    return clip->aspect;
}

void vpvr_clip_rewind(struct vpvr_clip *clip)
{
    clip->ended = true;
}

static void set_standard(struct vpvr_clip *clip, enum vpvr_standard standard)
{
    if (standard == clip->standard)
        return;
    clip->number = av_rescale_rnd(clip->number, vpvr_frame_ticks(clip->standard),
                                  vpvr_frame_ticks(standard), AV_ROUND_UP);
    clip->standard = standard;
    av_frame_unref(clip->fitted);
}

static void fit_current(struct vpvr_clip *clip)
{
    const int32_t height = vpvr_tv_height(clip->standard);
    if (has_video(clip)) {
        if (vpvr_fit_picture(&clip->picture_fitter, clip->fitted, clip->current, VPVR_TV_WIDTH,
                             height))
            return;
        vpvr_reader_warn(clip->reader, "a picture that cannot be scaled was replaced by black");
    }
    vpvr_black_picture(clip->fitted, VPVR_TV_WIDTH, height);
}

void vpvr_clip_read(struct vpvr_clip *clip, enum vpvr_standard standard,
                    struct vpvr_clip_frame *frame)
{
    av_frame_unref(frame->picture);
    frame->last = true;
    if (clip->ended && !begin_next_pass(clip))
        return;
    set_standard(clip, standard);

    while (!is_empty(clip->next) && frame_at(clip, clip->latest.pts) <= clip->number)
        advance(clip);
    if (is_empty(clip->fitted))
        fit_current(clip);
    vpvr_frame_share(frame->picture, clip->fitted);
    frame->place = (struct vpvr_input_place){
        .frame = (uint64_t)clip->number,
        .pts = clip->shown.pts / TICK_TIME,
        .time = (clip->shown.pts + clip->shown_offset) / TICK_TIME,
        .position = (uint64_t)clip->shown.position,
    };

    const int64_t position = audio_at(clip, clip->number++);
    vpvr_audio_sync_read(clip->audio_sync, clip->pts_offset, position - VPVR_CLIP_MARGIN,
                         frame->audio, VPVR_CLIP_AUDIO);
    frame->audio_count = (int32_t)(audio_at(clip, clip->number) - position);

    frame->last = clip->ended = !has_next_frame(clip);
    clip->still = clip->decoded == 1 && is_empty(clip->next) &&
                  !vpvr_reader_has(clip->reader, VPVR_TRACK_AUDIO);
}
