/* SPDX-License-Identifier: MIT */
#include "card/decoder/state.h"
#include "chip/standard.h"
#include "dsp/hm12.h"
#include "format/mpeg/demux.h"

#define DISPLAY_BUFFERS 4
#define TICK (VPVR_PLAY_RATE / VPVR_PTS_RATE)
/* With more audio than this queued and no picture to show, the audio plays on alone. */
#define AUDIO_ONLY_THRESHOLD (VPVR_PLAY_RATE * 3 / 4)
/* Or with more than this at the stream's end, where less is only the rest of an audio frame. */
#define LAST_AUDIO_THRESHOLD (VPVR_PLAY_RATE / 12)
/* MPEG audio starts with about this much silence, which multiplexers put before the picture. */
#define AUDIO_CODEC_DELAY (VPVR_PLAY_RATE / 90)
/* Bounds the work of one field, whatever the stream claims about its times. */
#define MAX_PICTURES_PER_FIELD 64

uint32_t vpvr_presenter_bytes(const struct vpvr_presenter *presenter)
{
    const struct vpvr_current_picture *current = &presenter->current;
    if (presenter->stalled || presenter->clock >= current->end || current->end <= current->start)
        return 0;
    const int64_t left = current->end - VPVR_MAX(presenter->clock, current->start);
    return 1 + (uint32_t)(current->size * left / (current->end - current->start));
}

static void store(struct vpvr_card *card, const struct vpvr_picture *picture)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    struct vpvr_shown_picture *shown = &presenter->shown;
    const uint32_t next = shown->offset + VPVR_YUV_BUFFER_SIZE;
    const bool wraps =
        !shown->offset || next == VPVR_YUV_BUFFERS + DISPLAY_BUFFERS * VPVR_YUV_BUFFER_SIZE;
    shown->offset = wraps ? VPVR_YUV_BUFFERS : next;
    shown->width = (uint32_t)picture->width;
    shown->height = (uint32_t)picture->height;
    uint8_t *buffer = card->memory + VPVR_DECODER_MEMORY + shown->offset;
    vpvr_hm12_tile(buffer, buffer + VPVR_YUV_BUFFER_CHROMA, picture);
}

static void show(struct vpvr_card *card, enum vpvr_shown_lines lines)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    presenter->shown.lines = lines;
    presenter->shown.first = !presenter->has_shown;
    vpvr_display_show(card, &presenter->shown);
    if (!presenter->has_shown && !presenter->held_black)
        vpvr_display_blank(card, false);
    presenter->has_shown = true;
}

static enum vpvr_shown_lines whole_frame(const struct vpvr_presenter *presenter)
{
    return presenter->interlaced ? VPVR_SHOW_INTERLACED : VPVR_SHOW_PROGRESSIVE;
}

void vpvr_presenter_store_passthrough(struct vpvr_card *card, const struct vpvr_signal_frame *frame)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    store(card, &frame->picture);
    presenter->interlaced = frame->interlaced;
    presenter->passthrough_pending = true;
}

void vpvr_presenter_show_passthrough(struct vpvr_card *card)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    if (!presenter->passthrough_pending)
        return;
    presenter->passthrough_pending = false;
    presenter->frames++;
    show(card, whole_frame(presenter));
}

static void begin(struct vpvr_card *card)
{
    if (!card->decoder->presenter.begun)
        vpvr_event_fire(card, &card->decoder->events[VPVR_EVENT_STARTED], 0);
    card->decoder->presenter.begun = true;
}

static bool hides(const struct vpvr_decoder *decoder, enum vpvr_picture_type type)
{
    /* Reversing a GOP with its B pictures needs nine display buffers. */
    if (type == VPVR_PICTURE_B && decoder->speed.reverse && !decoder->nine_buffers)
        return true;
    return !(decoder->speed.picture_mask & VPVR_BIT(type - VPVR_PICTURE_I));
}

static int64_t duration_of(const struct vpvr_decoder *decoder,
                           const struct vpvr_ready_picture *picture)
{
    const int64_t own = picture->info.field_time * picture->decoded.fields;
    if (!decoder->speed.reverse || !hides(decoder, VPVR_PICTURE_B))
        return own;
    /* B pictures are hidden, and may not have been sent, so each I or P lasts for them too. */
    return picture->decoded.type == VPVR_PICTURE_B ? 0 : own * (decoder->speed.b_frames + 1);
}

/* A picture starts when the previous one ends, unless its PTS differs by a field or more. */
static int64_t start_of(struct vpvr_decoder *decoder, const struct vpvr_ready_picture *picture)
{
    const int64_t expected = decoder->presenter.current.end;
    if (picture->info.pts == VPVR_NO_PTS || decoder->speed.reverse)
        return expected;
    const int64_t time =
        vpvr_timeline_picture_time(&decoder->input.stream.timeline, picture->info.number);
    if (time == VPVR_NO_TIME)
        return expected;
    const bool near =
        time > expected - picture->info.field_time && time < expected + picture->info.field_time;
    return near && decoder->presenter.frames ? expected : time;
}

/* Makes the next picture the current one. False if it is dropped or masked. */
static bool advance_picture(struct vpvr_card *card)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    struct vpvr_ready_picture picture = vpvr_pictures_take(decoder->pictures);
    const struct vpvr_current_picture before = presenter->current;
    const int64_t start = start_of(decoder, &picture);
    const uint64_t next_pts = before.pts + (uint64_t)((before.end - before.start) / TICK);
    presenter->current = (struct vpvr_current_picture){
        .start = start,
        .end = start + duration_of(decoder, &picture),
        .pts = (picture.info.pts != VPVR_NO_PTS ? picture.info.pts : next_pts) & VPVR_PTS_MASK,
        .scr = picture.info.scr,
        .size = picture.info.size,
        .fields = picture.decoded.fields,
    };
    if (!presenter->frames || presenter->stalled || decoder->state == VPVR_PAUSED)
        presenter->clock = start;
    else if (start < before.end)
        presenter->clock -= before.end - start;
    presenter->stalled = presenter->audio_only = false;
    presenter->frames++;
    begin(card);
    vpvr_vbi_picture_shown(&decoder->vbi, picture.info.number);
    if (picture.decoded.type != VPVR_PICTURE_B)
        vpvr_event_fire(card, &decoder->events[VPVR_EVENT_REFERENCE_PICTURE], presenter->frames);

    bool dropped = false;
    if (decoder->speed.drops_b_frames && picture.decoded.type == VPVR_PICTURE_B)
        dropped = presenter->drop_next_b = !presenter->drop_next_b;
    if (dropped)
        presenter->clock += presenter->current.end - start;
    const bool seen = !dropped && !hides(decoder, picture.decoded.type);
    vpvr_decoded_picture_free(seen ? &presenter->pending : &picture.decoded);
    if (seen)
        presenter->pending = picture.decoded;
    return seen;
}

static const struct vpvr_ready_picture *next_picture(struct vpvr_decoder *decoder)
{
    uint32_t *to_skip = &decoder->presenter.frames_to_skip;
    const struct vpvr_ready_picture *picture;
    while ((picture = vpvr_pictures_peek(decoder->pictures)) && *to_skip > picture->lost_before) {
        struct vpvr_ready_picture skipped = vpvr_pictures_take(decoder->pictures);
        vpvr_decoded_picture_free(&skipped.decoded);
        *to_skip -= 1 + skipped.lost_before;
    }
    if (picture)
        *to_skip = 0;
    return picture;
}

static bool at_stop_time(const struct vpvr_decoder *decoder)
{
    const struct vpvr_presenter *presenter = &decoder->presenter;
    const int64_t past = vpvr_time_difference(presenter->current.pts, presenter->stop_pts, 33);
    return presenter->stop_pts && presenter->frames && (decoder->speed.reverse ? -past : past) >= 0;
}

/* The current picture has ended and there is no next one: stall, or play audio alone. */
static void handle_underrun(struct vpvr_card *card)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    const struct vpvr_stream_state *stream = &decoder->input.stream;
    const int64_t audio_left = vpvr_audio_left(&decoder->audio);
    const int64_t needed = !stream->ended && !presenter->audio_only ? AUDIO_ONLY_THRESHOLD
                           : stream->ended && (presenter->audio_only || !presenter->frames)
                               ? 0
                               : LAST_AUDIO_THRESHOLD;
    presenter->audio_only = audio_left > needed;
    presenter->stalled = !presenter->audio_only;
    if (presenter->audio_only && !presenter->begun) {
        const int64_t time = vpvr_audio_next_time(card);
        presenter->clock = time == VPVR_NO_TIME ? 0 : time;
        begin(card);
    } else if (presenter->stalled && stream->ended) {
        vpvr_audio_flush(&decoder->audio);
    }
}

/*
 * If audio is due before the first picture, runs the clock from there. It starts whole frames
 * before the picture, so that the two stay in step.
 */
static bool play_early_audio(struct vpvr_card *card, int64_t picture_start, int64_t frame_time)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    /* A host that wants no prebuffering wants the picture soon, even after a seek. */
    const int64_t least = card->decoder->prebuffering ? frame_time : AUDIO_ONLY_THRESHOLD;
    const int64_t time = vpvr_audio_next_time(card);
    if (time == VPVR_NO_TIME || picture_start - time < least)
        return false;
    const int64_t frames = (picture_start - time - AUDIO_CODEC_DELAY + frame_time - 1) / frame_time;
    presenter->clock = picture_start - frames * frame_time;
    presenter->audio_only = true;
    presenter->stalled = false;
    begin(card);
    return true;
}

static void play_field(struct vpvr_card *card, uint32_t field)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    const int64_t field_time = TICK * vpvr_frame_ticks(vpvr_display_standard(card)) / 2;
    const int64_t step = field_time * decoder->speed.numerator / decoder->speed.denominator;
    if (presenter->begun && !presenter->stalled)
        presenter->clock += step;

    for (uint32_t count = 0; count < MAX_PICTURES_PER_FIELD && !at_stop_time(decoder); count++) {
        const bool waiting = (!presenter->frames && !presenter->audio_only) || presenter->stalled;
        const int64_t time = presenter->clock + step / 2;
        if (!waiting && presenter->frames && time < presenter->current.end)
            return;
        const struct vpvr_ready_picture *next = next_picture(decoder);
        /* The picture changes at the second field only in pull-down, with odd field counts. */
        if (field == 1 &&
            (waiting || !next || (presenter->current.fields | next->decoded.fields) % 2 == 0))
            return;
        if (!next) {
            if (!vpvr_pictures_coming(decoder->pictures))
                handle_underrun(card);
            return;
        }
        const int64_t start = start_of(decoder, next);
        if (!waiting && time < start)
            return;
        if (waiting && !presenter->frames && !presenter->skips &&
            play_early_audio(card, start, 2 * field_time))
            return;
        advance_picture(card);
    }
}

static enum vpvr_shown_lines playing_lines(const struct vpvr_decoder *decoder)
{
    const struct vpvr_presenter *presenter = &decoder->presenter;
    if (!decoder->speed.by_field)
        return whole_frame(presenter);
    const bool second_half =
        2 * presenter->clock >= presenter->current.start + presenter->current.end;
    const bool bottom = second_half ^ presenter->shown.bottom_field_first ^ decoder->speed.reverse;
    return bottom ? VPVR_SHOW_BOTTOM_FIELD : VPVR_SHOW_TOP_FIELD;
}

/* False if it must wait for a picture. */
static bool step(struct vpvr_card *card, enum vpvr_step_unit unit)
{
    struct vpvr_decoder *decoder = card->decoder;
    const enum vpvr_shown_lines lines = decoder->presenter.shown.lines;
    const bool top_leads = decoder->presenter.shown.bottom_field_first == decoder->speed.reverse;
    if (top_leads ? unit == VPVR_STEP_BOTTOM_FIELD && lines == VPVR_SHOW_TOP_FIELD
                  : unit == VPVR_STEP_TOP_FIELD && lines == VPVR_SHOW_BOTTOM_FIELD)
        return true;
    for (uint32_t count = 0; count < MAX_PICTURES_PER_FIELD && next_picture(decoder); count++)
        if (advance_picture(card) || at_stop_time(decoder))
            return true;
    return false;
}

static bool store_pending(struct vpvr_card *card)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    if (!presenter->pending.owner)
        return false;
    store(card, &presenter->pending.picture);
    presenter->interlaced = presenter->pending.interlaced;
    presenter->shown.bottom_field_first = presenter->pending.bottom_field_first;
    vpvr_decoded_picture_free(&presenter->pending);
    return true;
}

static void take_step(struct vpvr_card *card)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    const enum vpvr_step_unit unit = presenter->steps[0];
    if (at_stop_time(card->decoder))
        presenter->step_count = 0;
    if (!presenter->step_count || !step(card, unit))
        return;
    memmove(presenter->steps, presenter->steps + 1, --presenter->step_count);
    if (!store_pending(card) && !presenter->has_shown)
        return;
    show(card, unit == VPVR_STEP_TOP_FIELD      ? VPVR_SHOW_TOP_FIELD
               : unit == VPVR_STEP_BOTTOM_FIELD ? VPVR_SHOW_BOTTOM_FIELD
                                                : whole_frame(presenter));
}

int64_t vpvr_presenter_next_field(struct vpvr_card *card, uint32_t field)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    if (decoder->state == VPVR_PAUSED && presenter->step_count && field == 0)
        take_step(card);
    if (decoder->state != VPVR_PLAYING ||
        !(presenter->begun || vpvr_stream_input_prebuffered(card)))
        return VPVR_NO_TIME;

    play_field(card, field);
    if (store_pending(card) ||
        (presenter->has_shown && presenter->shown.lines != playing_lines(decoder)))
        show(card, playing_lines(decoder));
    if (at_stop_time(decoder)) {
        decoder->state = VPVR_AT_STOP_TIME;
        vpvr_decoder_flush(card);
        return VPVR_NO_TIME;
    }
    return presenter->begun && !presenter->stalled ? presenter->clock : VPVR_NO_TIME;
}
