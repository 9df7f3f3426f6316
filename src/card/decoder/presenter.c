/* SPDX-License-Identifier: MIT */
#include "card/decoder/state.h"
#include "chip/standard.h"
#include "dsp/hm12.h"
#include "format/mpeg/demux.h"

#define DISPLAY_BUFFERS 4
#define TICK (VPVR_PLAY_RATE / VPVR_PTS_RATE)
/* With more audio than this in hand, it plays on even when there is no picture for it. */
#define AUDIO_OF_ITS_OWN (VPVR_PLAY_RATE * 3 / 4)
/* Bounds the work of one field, whatever the stream claims about its times. */
#define MAX_TURNS_PER_FIELD 64

uint32_t vpvr_presenter_bytes(const struct vpvr_presenter *presenter)
{
    const struct vpvr_turn *turn = &presenter->turn;
    if (presenter->stalled || presenter->clock >= turn->end || turn->end <= turn->start)
        return 0;
    const int64_t left = turn->end - VPVR_MAX(presenter->clock, turn->start);
    return 1 + (uint32_t)(turn->size * left / (turn->end - turn->start));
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

void vpvr_presenter_store_passed(struct vpvr_card *card, const struct vpvr_signal_frame *frame)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    store(card, &frame->picture);
    presenter->interlaced = frame->interlaced;
    presenter->passed_frame_waits = true;
}

void vpvr_presenter_show_passed(struct vpvr_card *card)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    if (!presenter->passed_frame_waits)
        return;
    presenter->passed_frame_waits = false;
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
    /* Six buffers cannot hold a GOP's B pictures to turn them round. */
    if (type == VPVR_PICTURE_B && decoder->speed.reverse && !decoder->nine_buffers)
        return true;
    return !(decoder->speed.picture_mask & VPVR_BIT(type - VPVR_PICTURE_I));
}

static int64_t duration_of(const struct vpvr_decoder *decoder,
                           const struct vpvr_ready_picture *picture)
{
    const int64_t own = picture->facts.field_time * picture->decoded.fields;
    if (!decoder->speed.reverse || !hides(decoder, VPVR_PICTURE_B))
        return own;
    /* The host may have left the B pictures out, so the others stand for them. */
    return picture->decoded.type == VPVR_PICTURE_B ? 0 : own * (decoder->speed.b_frames + 1);
}

/* Its own time where the stream has a gap or jumps; otherwise jitter is ignored. */
static int64_t start_of(const struct vpvr_decoder *decoder,
                        const struct vpvr_ready_picture *picture)
{
    const int64_t expected = decoder->presenter.turn.end;
    const int64_t time = picture->facts.time;
    if (time == VPVR_NO_TIME || decoder->speed.reverse)
        return expected;
    const bool near =
        time > expected - picture->facts.field_time && time < expected + picture->facts.field_time;
    return near && decoder->presenter.frames ? expected : time;
}

/* Gives the next picture its turn. True if it is to be seen. */
static bool take_turn(struct vpvr_card *card)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    struct vpvr_ready_picture picture = vpvr_pictures_take(decoder->pictures);
    const struct vpvr_turn before = presenter->turn;
    const int64_t start = start_of(decoder, &picture);
    const uint64_t next_pts = before.pts + (uint64_t)((before.end - before.start) / TICK);
    presenter->turn = (struct vpvr_turn){
        .start = start,
        .end = start + duration_of(decoder, &picture),
        .pts = (picture.facts.pts != VPVR_NO_PTS ? picture.facts.pts : next_pts) & VPVR_PTS_MASK,
        .scr = picture.facts.scr,
        .size = picture.facts.size,
        .fields = picture.decoded.fields,
    };
    if (!presenter->frames || presenter->stalled || decoder->state == VPVR_PAUSED)
        presenter->clock = start;
    else if (start < before.end)
        presenter->clock -= before.end - start;
    presenter->stalled = presenter->audio_alone = false;
    presenter->frames++;
    begin(card);
    vpvr_vbi_picture_shown(&decoder->vbi, picture.facts.number);
    if (picture.decoded.type != VPVR_PICTURE_B)
        vpvr_event_fire(card, &decoder->events[VPVR_EVENT_REFERENCE_PICTURE], presenter->frames);

    bool dropped = false;
    if (decoder->speed.drops_b_frames && picture.decoded.type == VPVR_PICTURE_B)
        dropped = presenter->drop_next_b = !presenter->drop_next_b;
    if (dropped)
        presenter->clock += presenter->turn.end - start;
    const bool seen = !dropped && !hides(decoder, picture.decoded.type);
    vpvr_decoded_picture_free(seen ? &presenter->chosen : &picture.decoded);
    if (seen)
        presenter->chosen = picture.decoded;
    return seen;
}

static const struct vpvr_ready_picture *next_picture(struct vpvr_decoder *decoder)
{
    const struct vpvr_ready_picture *picture;
    while ((picture = vpvr_pictures_peek(decoder->pictures)) && decoder->presenter.frames_to_skip) {
        struct vpvr_ready_picture skipped = vpvr_pictures_take(decoder->pictures);
        vpvr_decoded_picture_free(&skipped.decoded);
        decoder->presenter.frames_to_skip--;
    }
    return picture;
}

static bool at_stop_time(const struct vpvr_decoder *decoder)
{
    const struct vpvr_presenter *presenter = &decoder->presenter;
    const int64_t past = vpvr_time_difference(presenter->turn.pts, presenter->stop_pts, 33);
    return presenter->stop_pts && presenter->frames && (decoder->speed.reverse ? -past : past) >= 0;
}

/* The last picture has had its time and there is no next one. */
static void run_dry(struct vpvr_card *card)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    const struct vpvr_stream_state *stream = &decoder->intake.stream;
    const int64_t audio_left = vpvr_audio_left(&decoder->audio);
    presenter->audio_alone |=
        audio_left > AUDIO_OF_ITS_OWN || (audio_left && stream->ended && !presenter->frames);
    presenter->stalled = !presenter->audio_alone;
    if (presenter->audio_alone)
        begin(card);
    else if (stream->ended)
        vpvr_audio_flush(&decoder->audio);
}

static void play_field(struct vpvr_card *card, uint32_t field)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    const int64_t field_time = TICK * vpvr_frame_ticks(vpvr_display_standard(card)) / 2;
    const int64_t step = field_time * decoder->speed.numerator / decoder->speed.denominator;
    if (presenter->begun && !presenter->stalled)
        presenter->clock += step;

    for (uint32_t turns = 0; turns < MAX_TURNS_PER_FIELD && !at_stop_time(decoder); turns++) {
        const bool waiting = !presenter->frames || presenter->stalled;
        const int64_t time = presenter->clock + step / 2;
        if (!waiting && time < presenter->turn.end)
            return;
        const struct vpvr_ready_picture *next = next_picture(decoder);
        /* Only pull-down changes picture between the fields of a frame. */
        if (field == 1 &&
            (waiting || !next || (presenter->turn.fields | next->decoded.fields) % 2 == 0))
            return;
        if (!next) {
            run_dry(card);
            return;
        }
        if (!waiting && time < start_of(decoder, next))
            return;
        take_turn(card);
    }
}

static enum vpvr_shown_lines playing_lines(const struct vpvr_decoder *decoder)
{
    const struct vpvr_presenter *presenter = &decoder->presenter;
    if (!decoder->speed.by_field)
        return whole_frame(presenter);
    const bool second_half = 2 * presenter->clock >= presenter->turn.start + presenter->turn.end;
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
    for (uint32_t turns = 0; turns < MAX_TURNS_PER_FIELD && next_picture(decoder); turns++)
        if (take_turn(card))
            return true;
    return false;
}

static bool store_chosen(struct vpvr_card *card)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    if (!presenter->chosen.owner)
        return false;
    store(card, &presenter->chosen.picture);
    presenter->interlaced = presenter->chosen.interlaced;
    presenter->shown.bottom_field_first = presenter->chosen.bottom_field_first;
    vpvr_decoded_picture_free(&presenter->chosen);
    return true;
}

static void take_step(struct vpvr_card *card)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    const enum vpvr_step_unit unit = presenter->steps[0];
    if (!step(card, unit))
        return;
    memmove(presenter->steps, presenter->steps + 1, --presenter->step_count);
    store_chosen(card);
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
    if (decoder->state != VPVR_PLAYING || !(presenter->begun || vpvr_intake_prebuffered(card)))
        return VPVR_NO_TIME;

    play_field(card, field);
    if (store_chosen(card) ||
        (presenter->has_shown && presenter->shown.lines != playing_lines(decoder)))
        show(card, playing_lines(decoder));
    if (at_stop_time(decoder)) {
        decoder->state = VPVR_AT_STOP_TIME;
        vpvr_decoder_flush(card);
        return VPVR_NO_TIME;
    }
    return presenter->begun && !presenter->stalled ? presenter->clock : VPVR_NO_TIME;
}
