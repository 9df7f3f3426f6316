/* SPDX-License-Identifier: MIT */
/* The audio of an MPEG capture: resampled, cut into frames, coded and given its times. */
#ifndef VPVR_CARD_ENCODER_AUDIO_TRACK_H
#define VPVR_CARD_ENCODER_AUDIO_TRACK_H

#include "media/codec/audio_encoder.h"
#include "media/codec/resampler.h"

/* All zeros but for `origin` is a new one. */
struct vpvr_audio_track {
    uint64_t origin; /* the PTS from which `taken` and `coded` count */
    uint64_t taken;  /* duration of the input, in ticks of AUDIO_CLOCK */
    uint64_t coded;
    uint32_t sample_rate;
    struct vpvr_buffer waiting; /* at that rate */
    struct vpvr_resampler resampler;
    struct vpvr_audio_encoder encoder;
    struct vpvr_buffer frame; /* the one coded last; empty if twolame failed */
    uint64_t pts;             /* of that frame */
};

void vpvr_audio_track_free(struct vpvr_audio_track *track);

/* Takes pairs at VPVR_SOUND_RATE, to be coded in this format. */
void vpvr_audio_track_put(struct vpvr_audio_track *track, const struct vpvr_audio_format *format,
                          const int16_t *pairs, size_t count);
/* No more will come. */
void vpvr_audio_track_end(struct vpvr_audio_track *track, const struct vpvr_audio_format *format);

/* Codes the next frame. False if too little audio waits. */
bool vpvr_audio_track_code(struct vpvr_audio_track *track, const struct vpvr_audio_format *format);

#endif
