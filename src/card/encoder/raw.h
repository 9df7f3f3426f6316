/* SPDX-License-Identifier: MIT */
/* Raw capture: HM12 pictures and PCM audio. */
#ifndef VPVR_CARD_ENCODER_RAW_H
#define VPVR_CARD_ENCODER_RAW_H

#include <vpvr/card.h>

#include "media/codec/resampler.h"

/* All zeros is a new one. */
struct vpvr_pcm {
    struct vpvr_resampler resampler;
    struct vpvr_buffer pairs;
};

/* Each takes the front end's current frame. */
void vpvr_raw_put_picture(struct vpvr_card *card);
void vpvr_raw_put_audio(struct vpvr_card *card, const struct vpvr_signal_frame *frame);

/* Queues the audio that does not fill a buffer. */
void vpvr_raw_flush_audio(struct vpvr_card *card);
void vpvr_pcm_free(struct vpvr_pcm *pcm);

#endif
