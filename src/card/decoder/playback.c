/* SPDX-License-Identifier: MIT */
/* The decoder's boot and halt, and the commands that start, control and stop playback. */
#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "card/decoder/state.h"
#include "chip/encoder.h"
#include "chip/standard.h"

#define DEFAULT_BLOCK_SIZE 0x10000

void vpvr_decoder_boot(struct vpvr_card *card)
{
    struct vpvr_decoder *decoder = card->decoder = vpvr_alloc(sizeof *card->decoder);
    decoder->speed = (struct vpvr_speed){1, 1, .picture_mask = VPVR_ALL_PICTURES};
    decoder->input.block_size = DEFAULT_BLOCK_SIZE;
    VPVR_REG(card, AUDIO_OUT_CONTROL) = 0;
    /* YUV playback shows this buffer until the host has sent a frame. */
    uint8_t *buffer = card->memory + VPVR_DECODER_MEMORY + VPVR_YUV_BUFFERS;
    memset(buffer, VPVR_BLACK, VPVR_YUV_BUFFER_CHROMA);
    memset(buffer + VPVR_YUV_BUFFER_CHROMA, VPVR_NO_COLOUR,
           VPVR_YUV_BUFFER_SIZE - VPVR_YUV_BUFFER_CHROMA);
    vpvr_display_boot(card);
}

uint32_t vpvr_decoder_fullness(const struct vpvr_decoder *decoder)
{
    if (!decoder->pictures)
        return 0;
    return (uint32_t)(vpvr_pictures_bytes(decoder->pictures) + vpvr_audio_bytes(&decoder->audio)) +
           vpvr_presenter_bytes(&decoder->presenter);
}

void vpvr_decoder_flush(struct vpvr_card *card)
{
    struct vpvr_decoder *decoder = card->decoder;
    if (decoder->pictures)
        VPVR_REG(card, BYTES_FLUSHED) = vpvr_decoder_fullness(decoder);
    vpvr_pictures_free(decoder->pictures);
    decoder->pictures = NULL;
    vpvr_audio_flush(&decoder->audio);
    vpvr_stream_input_flush(card);
    vpvr_vbi_flush(card);
}

void vpvr_decoder_halt(struct vpvr_card *card)
{
    vpvr_decoder_flush(card);
    free(card->decoder);
    card->decoder = NULL;
}

static void decode_ahead(const struct vpvr_decoder *decoder)
{
    const struct vpvr_presenter *presenter = &decoder->presenter;
    /* These pass over many pictures to show one. */
    const bool far = decoder->speed.reverse || presenter->frames_to_skip ||
                     (presenter->step_count && decoder->speed.picture_mask != VPVR_ALL_PICTURES);
    if (decoder->pictures)
        vpvr_pictures_decode_ahead(decoder->pictures, far);
}

bool vpvr_decoder_ready(const struct vpvr_card *card)
{
    decode_ahead(card->decoder);
    return !card->decoder->pictures || vpvr_pictures_idle(card->decoder->pictures);
}

/* The firmware mutes all speeds but 0.5, 1 and 1.5 unasked, and Linux counts on that. */
static bool is_muted(const struct vpvr_speed *speed)
{
    return speed->mute || speed->denominator > 2 || speed->numerator == 2;
}

static void play_mpeg_field(struct vpvr_card *card, uint32_t field, int16_t *audio, size_t count)
{
    struct vpvr_decoder *decoder = card->decoder;
    decode_ahead(decoder);
    const int64_t time = vpvr_presenter_next_field(card, field);
    vpvr_vbi_announce(card);
    if (time != VPVR_NO_TIME)
        vpvr_audio_play(card, time, audio, count);
    if (is_muted(&decoder->speed))
        memset(audio, 0, count * VPVR_PAIR_SIZE);
    decode_ahead(decoder);
}

void vpvr_decoder_start_field(struct vpvr_card *card, uint32_t field, int16_t *audio, size_t count)
{
    struct vpvr_decoder *decoder = card->decoder;
    if (field == 0 && card->decoder->state != VPVR_STOPPED &&
        vpvr_fault_fires(card, VPVR_FAULT_DEAD_DECODER, 0)) {
        vpvr_firmware_hang(card, VPVR_UNIT_DECODER);
        return;
    }
    memset(audio, 0, count * VPVR_PAIR_SIZE);
    if (decoder->state == VPVR_STOPPED)
        return;
    if (!decoder->presenter.held_black)
        decoder->presenter.last_seen = decoder->presenter.shown;
    if (decoder->pictures) {
        play_mpeg_field(card, field, audio, count);
    } else if (decoder->source == VPVR_SOURCE_ENCODER && decoder->state == VPVR_PLAYING) {
        if (field == 0)
            vpvr_presenter_show_passthrough(card);
        if (decoder->presenter.has_shown)
            vpvr_audio_play(card, VPVR_NO_TIME, audio, count);
    }
    if (field == 0 && decoder->state == VPVR_PLAYING)
        vpvr_event_fire(card, &decoder->events[VPVR_EVENT_FRAME], decoder->presenter.frames);
    vpvr_stream_input_next_field(card, field);
}

/* Only the first frame is judged, since Linux changes the encoder's stereo mode as it runs. */
static void check_passthrough_audio(struct vpvr_card *card, const struct vpvr_audio_format *coded)
{
    struct vpvr_audio_format told;
    const bool valid = vpvr_audio_format_unpack(card->decoder->source_audio, &told, NULL);
    if (valid)
        vpvr_audio_format_adjust(&told);
    if (!valid || told.sample_rate != coded->sample_rate || told.bit_rate != coded->bit_rate ||
        (told.mode == VPVR_AUDIO_MONO) != (coded->mode == VPVR_AUDIO_MONO))
        vpvr_log(&card->log,
                 "passthrough needs the encoder's audio properties in DEC_SET_DECODER_SOURCE, "
                 "not 0x%x",
                 card->decoder->source_audio);
}

void vpvr_decoder_pass_frame(struct vpvr_card *card, const struct vpvr_signal_frame *frame,
                             const struct vpvr_audio_format *audio)
{
    struct vpvr_decoder *decoder = card->decoder;
    if (!decoder || decoder->source != VPVR_SOURCE_ENCODER || decoder->state != VPVR_PLAYING)
        return;
    if (!decoder->presenter.frames) {
        check_passthrough_audio(card, audio);
        if (decoder->yuv_width != (uint32_t)frame->picture.width ||
            decoder->yuv_height != (uint32_t)frame->picture.height)
            vpvr_note(&card->log, "a real card would pass the picture through at the size in "
                                  "DEC_SET_DECODER_SOURCE; this one keeps the input's");
    }
    vpvr_presenter_store_passthrough(card, frame);
    vpvr_audio_add_pairs(&decoder->audio, frame->sound, frame->sound_count);
}

static void hold_black(struct vpvr_card *card, bool black)
{
    struct vpvr_presenter *presenter = &card->decoder->presenter;
    if (black || (presenter->held_black && presenter->has_shown))
        vpvr_display_blank(card, black);
    presenter->held_black = black;
}

static void resume(struct vpvr_card *card)
{
    if (card->decoder->state != VPVR_PAUSED)
        return;
    card->decoder->state = VPVR_PLAYING;
    card->decoder->presenter.step_count = 0;
    hold_black(card, false);
}

static void stop_now(struct vpvr_card *card)
{
    vpvr_decoder_flush(card);
    card->decoder->state = VPVR_STOPPED;
}

void vpvr_dec_start_playback(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_decoder *decoder = card->decoder;
    if (!vpvr_parameter_within(card, call, 0, 0, UINT8_MAX))
        return;
    if (decoder->state == VPVR_PLAYING || decoder->state == VPVR_PAUSED) {
        resume(card);
        return;
    }
    stop_now(card);
    decoder->presenter =
        (struct vpvr_presenter){.frames_to_skip = call->parameter[0], .skips = call->parameter[0]};
    if (decoder->source == VPVR_SOURCE_MPEG) {
        decoder->pictures = vpvr_pictures_new();
        if (!decoder->pictures) {
            vpvr_refuse(card, call, "this FFmpeg has no MPEG video decoder");
            return;
        }
        vpvr_pictures_set_reverse(decoder->pictures, decoder->speed.reverse);
    } else if (decoder->source == VPVR_SOURCE_YUV) {
        const struct vpvr_shown_picture first_buffer = {VPVR_YUV_BUFFERS, decoder->yuv_width,
                                                        decoder->yuv_height, .first = true};
        vpvr_display_show(card, &first_buffer);
        vpvr_display_blank(card, false);
        decoder->presenter.has_shown = true;
    }
    decoder->state = VPVR_PLAYING;
    vpvr_stream_input_request(card);
}

void vpvr_dec_stop_playback(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_decoder *decoder = card->decoder;
    const uint64_t pts = ((uint64_t)call->parameter[2] << 32 | call->parameter[1]) & VPVR_PTS_MASK;
    const struct vpvr_presenter *presenter = &decoder->presenter;
    if (call->parameter[0]) {
        hold_black(card, true);
    } else if (decoder->state == VPVR_PAUSED && presenter->held_black) {
        /* The pause may have blanked a newer picture before any field showed it. */
        if (!pts && presenter->last_seen.offset)
            vpvr_display_show(card, &presenter->last_seen);
        hold_black(card, false);
    }
    if (!pts)
        stop_now(card);
    else if (decoder->pictures)
        decoder->presenter.stop_pts = pts;
    else if (decoder->source != VPVR_SOURCE_MPEG)
        vpvr_note(&card->log, "a real card might stop at this PTS; here passthrough and YUV have "
                              "none, and go on until a stop without one");
}

void vpvr_dec_pause_playback(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_decoder *decoder = card->decoder;
    if (decoder->state != VPVR_PLAYING && decoder->state != VPVR_PAUSED)
        return;
    decoder->state = VPVR_PAUSED;
    hold_black(card, call->parameter[0]);
}

void vpvr_dec_step_video(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_presenter *presenter = &decoder->presenter;
    if (!vpvr_parameter_within(card, call, 0, 0, VPVR_STEP_BOTTOM_FIELD) || !decoder->pictures)
        return;
    if (presenter->step_count == VPVR_MAX_STEPS) {
        vpvr_refuse(card, call, "%d steps are waiting already; one runs each frame",
                    VPVR_MAX_STEPS);
        return;
    }
    presenter->steps[presenter->step_count++] = (uint8_t)call->parameter[0];
    decoder->state = VPVR_PAUSED;
    hold_black(card, false);
}

void vpvr_dec_set_playback_speed(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t *parameter = call->parameter;
    if (!vpvr_parameter_within(card, call, 1, 0, 1) ||
        !vpvr_parameter_within(card, call, 2, 1, VPVR_ALL_PICTURES) ||
        !vpvr_parameter_within(card, call, 3, 0, VPVR_MAX_GOP))
        return;
    struct vpvr_speed speed = {
        .numerator = 1,
        .denominator = 1,
        .reverse = parameter[1],
        .picture_mask = parameter[2],
        .b_frames = parameter[3],
        .mute = parameter[4],
        .by_field = parameter[5],
    };
    const uint32_t factor = parameter[0] & 0xff;
    if (!(parameter[0] & VPVR_SPEED_FAST)) {
        speed.denominator = VPVR_MAX(factor, 1);
    } else if (factor > 1) {
        speed.numerator = 2;
    } else if (factor && parameter[0] & VPVR_SPEED_KEEP_B_FRAMES) {
        speed.numerator = 3;
        speed.denominator = 2;
    } else {
        speed.drops_b_frames = factor;
    }
    card->decoder->speed = speed;
    if (card->decoder->pictures)
        vpvr_pictures_set_reverse(card->decoder->pictures, speed.reverse);
    if (speed.reverse)
        vpvr_audio_flush(&card->decoder->audio);
    resume(card);
}

void vpvr_dec_set_decoder_source(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_decoder *decoder = card->decoder;
    const uint32_t source = call->parameter[0];
    if (!vpvr_parameter_within(card, call, 0, 0, VPVR_SOURCE_YUV) ||
        (source == VPVR_SOURCE_YUV &&
         (!vpvr_parameter_within(card, call, 1, 2, VPVR_TV_WIDTH) ||
          !vpvr_parameter_within(card, call, 2, 2, VPVR_TV_MAX_HEIGHT))))
        return;
    if (source != decoder->source)
        stop_now(card);
    decoder->source = source;
    decoder->yuv_width = call->parameter[1];
    decoder->yuv_height = call->parameter[2];
    decoder->source_audio = call->parameter[3];
    /* This is why Linux gives the screen's size here, whatever size its frames have. */
    if (source == VPVR_SOURCE_YUV) {
        const bool tall = decoder->yuv_height > (uint32_t)vpvr_tv_height(VPVR_STANDARD_NTSC);
        const enum vpvr_standard standard = tall ? VPVR_STANDARD_PAL : VPVR_STANDARD_NTSC;
        if (standard != vpvr_selected_standard(card))
            vpvr_display_set_standard(card, standard);
    }
}

void vpvr_dec_get_timing_info(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_presenter *presenter = &card->decoder->presenter;
    call->result[0] = presenter->frames;
    call->result[1] = (uint32_t)presenter->current.pts;
    call->result[2] = (uint32_t)(presenter->current.pts >> 32);
    call->result[3] = (uint32_t)presenter->current.scr;
    call->result[4] = (uint32_t)(presenter->current.scr >> 32);
}

void vpvr_dec_set_standard(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        vpvr_display_set_standard(card, call->parameter[0]);
}

void vpvr_dec_set_event_notification(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t event = call->parameter[0];
    if (event >= VPVR_DECODER_EVENTS || (event && event < VPVR_EVENT_STARTED))
        vpvr_refuse(card, call, "the events are 0, 3, 4 and 5, not %u", event);
    else
        vpvr_event_subscribe(card, &card->decoder->events[event], call);
}

void vpvr_dec_set_display_buffers(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->decoder->nine_buffers = call->parameter[0];
}

void vpvr_dec_set_prebuffering(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->decoder->prebuffering = call->parameter[0];
}
