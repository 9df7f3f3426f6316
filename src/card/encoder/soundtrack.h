/* The sound of an MPEG capture: resampled, cut into frames, coded and given its times. */
#ifndef VPVR_CARD_ENCODER_SOUNDTRACK_H
#define VPVR_CARD_ENCODER_SOUNDTRACK_H

#include "media/audio_encoder.h"
#include "media/resampler.h"

/* All zeros but for `origin` is a new one. */
struct vpvr_soundtrack {
    uint64_t origin; /* the PTS from which the next two count */
    uint64_t taken;  /* how long the sound lasts that was put, on a clock that suits every rate */
    uint64_t coded;
    uint32_t sample_rate;
    struct vpvr_buffer waiting; /* at that rate */
    struct vpvr_resampler resampler;
    struct vpvr_audio_encoder encoder;
    struct vpvr_buffer frame; /* the one coded last; empty if twolame failed */
    uint64_t pts;             /* of that frame */
};

void vpvr_soundtrack_free(struct vpvr_soundtrack *track);

/* Takes pairs at VPVR_SOUND_RATE, to be coded in this format. */
void vpvr_soundtrack_put(struct vpvr_soundtrack *track, const struct vpvr_audio_format *format,
                         const int16_t *pairs, size_t count);
/* No more will come. */
void vpvr_soundtrack_end(struct vpvr_soundtrack *track, const struct vpvr_audio_format *format);

/* Codes the next frame. False if too little sound waits. */
bool vpvr_soundtrack_code(struct vpvr_soundtrack *track, const struct vpvr_audio_format *format);

#endif
