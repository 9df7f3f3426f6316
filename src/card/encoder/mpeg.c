#include <stdlib.h>

#include "base/error.h"
#include "card/encoder/coder.h"
#include "card/encoder/state.h"
#include "format/mux.h"
#include "media/audio_encoder.h"
#include "media/resampler.h"

/* Frame times from a picture's capture to the collection of its job. */
#define CODING_TIME 4
/* More than the pictures that can be between capture and multiplexer. */
#define TIMES_KEPT 64
/* A multiple of all three sample rates. */
#define SOUND_CLOCK UINT64_C(14112000)
#define AUDIO_FRAME_SIZE (VPVR_AUDIO_FRAME_PAIRS * VPVR_PAIR_SIZE)

struct vpvr_mpeg {
    struct vpvr_card *card;
    bool ending;
    uint64_t frame_times; /* calls of vpvr_mpeg_deliver() */

    struct vpvr_coder *coder;
    struct vpvr_video_format format; /* of this GOP */
    uint32_t gop_position;
    uint64_t pictures_put;
    uint64_t pictures_muxed;
    uint64_t pts[TIMES_KEPT];          /* by picture number */
    uint64_t job_due[VPVR_CODER_JOBS]; /* in frame times, oldest first */

    struct vpvr_resampler resampler;
    struct vpvr_audio_encoder audio_encoder;
    struct vpvr_buffer sound;
    struct vpvr_buffer audio_frame;
    uint64_t sound_origin; /* the PTS of the first sample */
    uint64_t sound_coded;  /* since then, at SOUND_CLOCK */

    struct vpvr_mux *mux;
    struct vpvr_buffer stream;
    uint32_t frames_in_block;
};

/* Time to fill the decoder's buffer, and a little for the packs of sound in between. */
static uint32_t lead_of(const struct vpvr_video_format *format)
{
    const uint64_t fill = (uint64_t)vpvr_vbv_bits(format) * VPVR_PTS_RATE / format->peak_rate;
    return (uint32_t)fill + VPVR_PTS_RATE / 50;
}

uint32_t vpvr_mpeg_delay(const struct vpvr_video_format *format)
{
    return lead_of(format) + vpvr_frame_ticks(format->standard);
}

struct vpvr_mpeg *vpvr_mpeg_new(struct vpvr_card *card)
{
    struct vpvr_mpeg *mpeg = vpvr_alloc(sizeof *mpeg);
    const struct vpvr_mux_settings settings = {
        .least_rate = card->encoder->settings.mux_rate,
        .placed = vpvr_index_add,
        .opaque = card,
    };
    mpeg->card = card;
    mpeg->format = card->encoder->settings.video;
    mpeg->coder = vpvr_coder_new();
    mpeg->mux = vpvr_mux_new(&settings, &mpeg->stream);
    mpeg->sound_origin = card->encoder->pts;
    return mpeg;
}

void vpvr_mpeg_free(struct vpvr_mpeg *mpeg)
{
    if (!mpeg)
        return;
    vpvr_coder_free(mpeg->coder);
    vpvr_mux_free(mpeg->mux);
    vpvr_resampler_free(&mpeg->resampler);
    vpvr_audio_encoder_free(&mpeg->audio_encoder);
    vpvr_buffer_free(&mpeg->sound);
    vpvr_buffer_free(&mpeg->audio_frame);
    vpvr_buffer_free(&mpeg->stream);
    free(mpeg);
}

bool vpvr_mpeg_between_gops(const struct vpvr_mpeg *mpeg)
{
    return mpeg->gop_position == 0;
}

static void submit(struct vpvr_mpeg *mpeg, const struct vpvr_picture *picture,
                   enum vpvr_picture_type type)
{
    mpeg->job_due[vpvr_coder_in_hand(mpeg->coder)] = mpeg->frame_times + CODING_TIME;
    vpvr_coder_submit(mpeg->coder, &mpeg->format, picture, type);
}

void vpvr_mpeg_put_picture(struct vpvr_mpeg *mpeg, const struct vpvr_signal_frame *frame)
{
    const struct vpvr_encoder *encoder = mpeg->card->encoder;
    enum vpvr_picture_type type = VPVR_PICTURE_I;
    if (vpvr_mpeg_between_gops(mpeg)) {
        mpeg->format = encoder->settings.video;
        mpeg->format.field_motion = frame->interlaced;
    } else {
        const uint32_t distance = VPVR_MIN(mpeg->format.b_frames, VPVR_MAX_B_FRAMES) + 1;
        type = mpeg->gop_position % distance ? VPVR_PICTURE_B : VPVR_PICTURE_P;
    }
    mpeg->gop_position = (mpeg->gop_position + 1) % mpeg->format.gop_size;
    mpeg->pts[mpeg->pictures_put++ % TIMES_KEPT] = encoder->pts;
    submit(mpeg, vpvr_front_end_picture(mpeg->card, &mpeg->format), type);
}

static void code_sound(struct vpvr_mpeg *mpeg)
{
    const struct vpvr_audio_format *format = &mpeg->card->encoder->settings.audio;
    const uint64_t pair_time = SOUND_CLOCK / format->sample_rate;
    while (mpeg->sound.length >= AUDIO_FRAME_SIZE) {
        const uint64_t pts = mpeg->sound_origin + mpeg->sound_coded * VPVR_PTS_RATE / SOUND_CLOCK -
                             VPVR_AUDIO_CODEC_DELAY * VPVR_PTS_RATE / format->sample_rate;
        mpeg->audio_frame.length = 0;
        if (vpvr_audio_encode(&mpeg->audio_encoder, format, (const int16_t *)mpeg->sound.data,
                              &mpeg->audio_frame))
            vpvr_mux_audio(mpeg->mux, pts, mpeg->audio_frame.data, mpeg->audio_frame.length);
        else
            vpvr_log(&mpeg->card->log, "twolame cannot code sound at %u b/s", format->bit_rate);
        vpvr_buffer_consume(&mpeg->sound, AUDIO_FRAME_SIZE);
        mpeg->sound_coded += VPVR_AUDIO_FRAME_PAIRS * pair_time;
    }
    /* Whole seconds move to the origin, so that the product above never overflows. */
    mpeg->sound_origin += mpeg->sound_coded / SOUND_CLOCK * VPVR_PTS_RATE;
    mpeg->sound_coded %= SOUND_CLOCK;
}

void vpvr_mpeg_put_sound(struct vpvr_mpeg *mpeg, const struct vpvr_signal_frame *frame)
{
    vpvr_resample(&mpeg->resampler, VPVR_SOUND_RATE,
                  mpeg->card->encoder->settings.audio.sample_rate, frame->sound, frame->sound_count,
                  &mpeg->sound);
    code_sound(mpeg);
}

void vpvr_mpeg_end(struct vpvr_mpeg *mpeg)
{
    mpeg->ending = true;
    submit(mpeg, NULL, VPVR_PICTURE_I);
    /* Silence pushes the last samples through the codec. */
    const size_t needed = mpeg->sound.length + VPVR_AUDIO_CODEC_DELAY * VPVR_PAIR_SIZE;
    vpvr_buffer_fill(&mpeg->sound, 0, vpvr_round_up(needed, AUDIO_FRAME_SIZE) - mpeg->sound.length);
    code_sound(mpeg);
}

static void mux_picture(struct vpvr_mpeg *mpeg, const struct vpvr_coded_picture *coded)
{
    /* A picture is decoded while the one before it in display order appears. */
    const uint64_t position = mpeg->pictures_muxed++;
    const struct vpvr_mux_picture picture = {
        .type = coded->type,
        .pts = mpeg->pts[coded->number % TIMES_KEPT],
        .dts = position ? mpeg->pts[(position - 1) % TIMES_KEPT]
                        : mpeg->pts[0] - vpvr_frame_ticks(mpeg->format.standard),
    };
    vpvr_mux_video(mpeg->mux, &picture, coded->data, coded->size);
    mpeg->frames_in_block++;
}

static void collect(struct vpvr_mpeg *mpeg)
{
    const struct vpvr_encoder_settings *settings = &mpeg->card->encoder->settings;
    const struct vpvr_mux_flow flow = {
        .peak_rate = mpeg->format.peak_rate + settings->audio.bit_rate,
        .lead = lead_of(&mpeg->format),
        .copyright = settings->copyright,
    };
    vpvr_mux_set_flow(mpeg->mux, &flow);

    memmove(mpeg->job_due, mpeg->job_due + 1, sizeof mpeg->job_due - sizeof *mpeg->job_due);
    const struct vpvr_coder_output *output = vpvr_coder_collect(mpeg->coder);
    if (output->problem.text[0])
        vpvr_log(&mpeg->card->log, "%s", output->problem.text);
    for (uint32_t i = 0; i < output->count; i++)
        mux_picture(mpeg, &output->picture[i]);
}

static bool job_is_due(const struct vpvr_mpeg *mpeg, uint64_t frame_time)
{
    return vpvr_coder_in_hand(mpeg->coder) && mpeg->job_due[0] <= frame_time;
}

bool vpvr_mpeg_ready(const struct vpvr_mpeg *mpeg)
{
    return !job_is_due(mpeg, mpeg->frame_times + 1) || vpvr_coder_ready(mpeg->coder);
}

bool vpvr_mpeg_deliver(struct vpvr_mpeg *mpeg)
{
    if (!job_is_due(mpeg, ++mpeg->frame_times))
        return true;
    collect(mpeg);
    const bool last = mpeg->ending && !vpvr_coder_in_hand(mpeg->coder);
    if (last)
        vpvr_mux_finish(mpeg->mux);

    const struct vpvr_encoder *encoder = mpeg->card->encoder;
    const bool block_full = mpeg->frames_in_block >= encoder->settings.block_frames ||
                            mpeg->stream.length >= VPVR_MAX_BACKLOG;
    if (last || (block_full && mpeg->stream.length)) {
        const struct vpvr_request request = {
            .stream = VPVR_STREAM_MPEG,
            .pts = mpeg->pts[(mpeg->pictures_muxed - 1) % TIMES_KEPT],
            .last = last,
            .data = mpeg->stream,
        };
        mpeg->stream = (struct vpvr_buffer){0};
        mpeg->frames_in_block = 0;
        vpvr_request_add(mpeg->card, &request);
    }
    return !last;
}
