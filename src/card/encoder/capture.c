/* SPDX-License-Identifier: MIT */
/* Starts and stops the streams, and hands each frame of the input to those that run. */
#include <stdlib.h>

#include "base/error.h"
#include "card/board/board.h"
#include "card/decoder/decoder.h"
#include "card/encoder/state.h"

#define MPEG VPVR_BIT(VPVR_STREAM_MPEG)
#define YUV VPVR_BIT(VPVR_STREAM_YUV)
#define PCM VPVR_BIT(VPVR_STREAM_PCM)
#define VBI VPVR_BIT(VPVR_STREAM_VBI)
#define PASSTHROUGH VPVR_BIT(VPVR_STREAM_PASSTHROUGH)
/* The input starts this many frames late, so streams started in a row begin together. */
#define SETTLING_FRAMES 3
#define TICKS_TO_WRAP (VPVR_PTS_RATE / 2)

void vpvr_encoder_boot(struct vpvr_card *card)
{
    card->encoder = vpvr_alloc(sizeof *card->encoder);
    vpvr_encoder_settings_reset(&card->encoder->settings, card->standard);
}

static void stop_at_once(struct vpvr_card *card, uint32_t streams)
{
    struct vpvr_encoder *encoder = card->encoder;
    encoder->streams &= ~streams;
    if (streams & MPEG) {
        vpvr_mpeg_free(encoder->mpeg);
        encoder->mpeg = NULL;
        encoder->frames_to_stop = 0;
    }
    if (streams & PCM)
        vpvr_pcm_free(&encoder->pcm);
    vpvr_requests_drop(card, streams);
    if (!encoder->streams && !encoder->mpeg)
        card->clock.due[VPVR_TIMER_INPUT] = VPVR_NEVER;
}

void vpvr_encoder_halt(struct vpvr_card *card)
{
    stop_at_once(card, UINT32_MAX);
    vpvr_front_end_free(&card->encoder->front_end);
    free(card->encoder);
    card->encoder = NULL;
}

static void schedule_frame(struct vpvr_card *card, uint32_t frames)
{
    struct vpvr_encoder *encoder = card->encoder;
    encoder->ticks += frames * vpvr_frame_ticks(encoder->standard);
    card->clock.due[VPVR_TIMER_INPUT] = encoder->epoch + vpvr_ticks_to_ns(encoder->ticks);
}

static uint64_t first_pts(struct vpvr_card *card)
{
    const struct vpvr_encoder_settings *settings = &card->encoder->settings;
    uint64_t pts = (uint64_t)settings->first_scr + vpvr_mpeg_delay(settings);
    for (uint32_t bits = 32; bits <= 33; bits++)
        if (vpvr_fault_fires(card, VPVR_FAULT_PTS_WRAP, bits))
            pts = (UINT64_C(1) << bits) - TICKS_TO_WRAP;
    return pts;
}

static void start_input(struct vpvr_card *card)
{
    struct vpvr_encoder *encoder = card->encoder;
    encoder->standard = encoder->settings.video.standard;
    encoder->epoch = card->clock.now;
    encoder->ticks = 0;
    encoder->pts = first_pts(card);
    encoder->frames_to_skip = 0;
    vpvr_denoiser_reset(&encoder->front_end.denoiser);
    schedule_frame(card, SETTLING_FRAMES);
}

static void distribute_frame(struct vpvr_card *card)
{
    struct vpvr_encoder *encoder = card->encoder;
    const struct vpvr_signal_frame *frame = vpvr_front_end_read(card);
    if (encoder->streams & PASSTHROUGH)
        vpvr_decoder_pass_frame(card, frame, &encoder->settings.audio);
    if (encoder->paused)
        return;
    const bool skipped = encoder->frames_to_skip > 0;
    encoder->frames_to_skip = skipped ? encoder->frames_to_skip - 1 : encoder->settings.frame_drop;
    /* Linux matches VBI frames to pictures by counting, so send one ahead of each picture. */
    if (encoder->streams & VBI && !skipped)
        vpvr_vbi_put_frame(card, frame);
    if (encoder->streams & YUV && !skipped)
        vpvr_raw_put_picture(card);
    if (encoder->streams & PCM)
        vpvr_raw_put_audio(card, frame);
    if (encoder->streams & MPEG) {
        if (!skipped)
            vpvr_mpeg_put_picture(encoder->mpeg, frame);
        vpvr_mpeg_put_audio(encoder->mpeg, frame);
    }
    encoder->pts += vpvr_frame_ticks(encoder->standard);
}

static void check_pending_stop(struct vpvr_encoder *encoder)
{
    if (encoder->frames_to_stop && (--encoder->frames_to_stop == 0 || encoder->paused ||
                                    vpvr_mpeg_between_gops(encoder->mpeg))) {
        encoder->frames_to_stop = 0;
        encoder->streams &= ~MPEG;
        vpvr_mpeg_end(encoder->mpeg);
    }
}

bool vpvr_encoder_take_frame(struct vpvr_card *card)
{
    struct vpvr_encoder *encoder = card->encoder;
    /* A slow host makes the signal wait. A real card would lose frames. */
    if (vpvr_requests_backed_up(&encoder->requests)) {
        schedule_frame(card, 1);
        return true;
    }
    if (!encoder->mpeg || vpvr_mpeg_between_gops(encoder->mpeg))
        encoder->standard = encoder->settings.video.standard;
    if (!card->clock.may_wait && ((encoder->streams && !vpvr_front_end_ready(card)) ||
                                  (encoder->mpeg && !vpvr_mpeg_ready(encoder->mpeg))))
        return false;

    if (vpvr_fault_fires(card, VPVR_FAULT_DEAD_ENCODER, 0)) {
        vpvr_firmware_halt(card, VPVR_UNIT_ENCODER);
        return true;
    }
    if (encoder->mpeg && !vpvr_mpeg_deliver(encoder->mpeg)) {
        vpvr_mpeg_free(encoder->mpeg);
        encoder->mpeg = NULL;
    }
    check_pending_stop(encoder);
    if (encoder->streams)
        distribute_frame(card);
    if (encoder->streams || encoder->mpeg)
        schedule_frame(card, 1);
    return true;
}

/* The streams that a type and subtype name; none if the call is refused. */
static uint32_t streams_of(struct vpvr_card *card, const struct vpvr_call *call,
                           uint32_t type_index)
{
    if (!vpvr_parameter_within(card, call, type_index, 0, VPVR_CAPTURE_TYPE_VBI))
        return 0;
    const uint32_t running = card->encoder->streams;
    const uint32_t subtype = call->parameter[type_index + 1];
    const bool starting = call->code == VPVR_ENC_START_CAPTURE;
    switch (call->parameter[type_index]) {
    case VPVR_CAPTURE_TYPE_MPEG:
        return MPEG;
    case VPVR_CAPTURE_TYPE_VBI:
        return VBI;
    case VPVR_CAPTURE_TYPE_PASSTHROUGH:
        /* During passthrough, Linux starts YUV capture by starting passthrough again. */
        return starting && running & PASSTHROUGH && subtype & VPVR_RAW_YUV ? YUV : PASSTHROUGH;
    default:
        break;
    }
    const uint32_t raw = (subtype & VPVR_RAW_YUV ? YUV : 0) | (subtype & VPVR_RAW_PCM ? PCM : 0) |
                         (subtype & VPVR_RAW_VBI ? VBI : 0);
    if (!(subtype & VPVR_RAW_TO_DECODER))
        return raw;
    if (subtype & VPVR_RAW_TO_HOST)
        return raw | PASSTHROUGH;
    /* Linux stops that YUV capture with the passthrough subtype; passthrough itself goes on. */
    return !starting && running & YUV ? YUV : PASSTHROUGH;
}

static void rewind_idle_signal(struct vpvr_card *card)
{
    if (!card->encoder->streams && card->signal.rewind)
        card->signal.rewind(card->signal.opaque);
}

void vpvr_enc_start_capture(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_encoder *encoder = card->encoder;
    /* MPEG that is only finishing its last GOP counts as stopped, and is restarted. */
    const uint32_t running = encoder->streams & ~(encoder->frames_to_stop ? MPEG : 0);
    const uint32_t streams = streams_of(card, call, 0) & ~running;
    if (!streams)
        return;
    stop_at_once(card, streams);
    /* Linux sends ENC_INITIALIZE_INPUT, which rewinds, before every capture but passthrough. */
    if (streams & PASSTHROUGH)
        rewind_idle_signal(card);
    if (!encoder->streams && !encoder->mpeg)
        start_input(card);
    encoder->streams |= streams;
    if (streams & MPEG) {
        encoder->frames_to_skip = 0;
        encoder->mpeg = vpvr_mpeg_new(card);
    }
}

void vpvr_enc_stop_capture(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_encoder *encoder = card->encoder;
    if (!vpvr_parameter_within(card, call, 0, 0, 1))
        return;
    const uint32_t streams = streams_of(card, call, 1);
    if (call->parameter[0]) {
        stop_at_once(card, streams);
    } else if (streams & MPEG) {
        /* Dropped frames stretch the GOP, and Linux waits only two seconds, so set a limit. */
        if (encoder->streams & MPEG && !encoder->frames_to_stop)
            encoder->frames_to_stop = VPVR_MAX_GOP;
    } else if (streams & encoder->streams) {
        if (streams & PCM)
            vpvr_raw_flush_audio(card);
        encoder->streams &= ~streams;
        if (!encoder->streams && !encoder->mpeg)
            vpvr_requests_end(card);
    }
}

void vpvr_enc_pause_encoder(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->paused = !call->parameter[0];
}

void vpvr_enc_initialize_input(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)call;
    const struct vpvr_encoder_settings *settings = &card->encoder->settings;
    const struct vpvr_input_format format = {
        .standard = settings->video.standard,
        .sample_rate = settings->audio.sample_rate,
        .field_lines = {settings->field_lines[0], settings->field_lines[1]},
    };
    if (!card->has_failed)
        vpvr_pcb_judge_digitizer(card->pcb, &format);
    rewind_idle_signal(card);
}

void vpvr_enc_refresh_input(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)call;
    vpvr_denoiser_reset(&card->encoder->front_end.denoiser);
    vpvr_event_fire(card, &card->encoder->refresh_event, 0);
}

void vpvr_enc_set_event_notification(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 0))
        vpvr_event_subscribe(card, &card->encoder->refresh_event, call);
}
