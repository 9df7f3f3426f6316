/* SPDX-License-Identifier: MIT */
#include "card/encoder/audio_track.h"

#include "base/util.h"
#include "chip/standard.h"

/* A multiple of all three sample rates. */
#define AUDIO_CLOCK UINT64_C(14112000)
#define FRAME_SIZE (VPVR_AUDIO_FRAME_PAIRS * VPVR_PAIR_SIZE)

void vpvr_audio_track_free(struct vpvr_audio_track *track)
{
    vpvr_resampler_free(&track->resampler);
    vpvr_audio_encoder_free(&track->encoder);
    vpvr_buffer_free(&track->waiting);
    vpvr_buffer_free(&track->frame);
}

/* When the sample rate changes, stretches the uncoded samples so that they keep their duration. */
static void follow_rate(struct vpvr_audio_track *track, uint32_t sample_rate)
{
    if (sample_rate == track->sample_rate)
        return;
    struct vpvr_buffer old = track->waiting;
    const size_t old_count = old.length / VPVR_PAIR_SIZE;
    const size_t count = (track->taken - track->coded) / (AUDIO_CLOCK / sample_rate);
    track->waiting = (struct vpvr_buffer){0};
    vpvr_buffer_fill(&track->waiting, 0, count * VPVR_PAIR_SIZE);
    for (size_t i = 0; old_count && i < count; i++)
        memcpy(track->waiting.data + i * VPVR_PAIR_SIZE,
               old.data + i * old_count / count * VPVR_PAIR_SIZE, VPVR_PAIR_SIZE);
    vpvr_buffer_free(&old);
    vpvr_resampler_free(&track->resampler);
    track->resampler = (struct vpvr_resampler){0};
    track->sample_rate = sample_rate;
}

void vpvr_audio_track_put(struct vpvr_audio_track *track, const struct vpvr_audio_format *format,
                          const int16_t *pairs, size_t count)
{
    follow_rate(track, format->sample_rate);
    /* Whole seconds move to the origin, so that no product overflows. */
    const uint64_t seconds = track->coded / AUDIO_CLOCK;
    track->origin += seconds * VPVR_PTS_RATE;
    track->coded -= seconds * AUDIO_CLOCK;
    track->taken += count * (AUDIO_CLOCK / VPVR_SOUND_RATE) - seconds * AUDIO_CLOCK;
    vpvr_resample(&track->resampler, VPVR_SOUND_RATE, format->sample_rate, pairs, count,
                  &track->waiting);
}

void vpvr_audio_track_end(struct vpvr_audio_track *track, const struct vpvr_audio_format *format)
{
    follow_rate(track, format->sample_rate);
    /* Silence pushes the last samples through the codec. */
    const size_t needed = track->waiting.length + VPVR_AUDIO_CODEC_DELAY * VPVR_PAIR_SIZE;
    vpvr_buffer_fill(&track->waiting, 0, vpvr_round_up(needed, FRAME_SIZE) - track->waiting.length);
}

bool vpvr_audio_track_code(struct vpvr_audio_track *track, const struct vpvr_audio_format *format)
{
    if (track->waiting.length < FRAME_SIZE)
        return false;
    track->pts = track->origin + track->coded * VPVR_PTS_RATE / AUDIO_CLOCK -
                 VPVR_AUDIO_CODEC_DELAY * VPVR_PTS_RATE / format->sample_rate;
    track->frame.length = 0;
    vpvr_audio_encode(&track->encoder, format, (const int16_t *)track->waiting.data, &track->frame);
    vpvr_buffer_consume(&track->waiting, FRAME_SIZE);
    track->coded += VPVR_AUDIO_FRAME_PAIRS * (AUDIO_CLOCK / format->sample_rate);
    return true;
}
