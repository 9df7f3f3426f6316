/* SPDX-License-Identifier: MIT */
/* MPEG-1 Layer II coding, a frame at a time. */
#ifndef VPVR_MEDIA_CODEC_AUDIO_ENCODER_H
#define VPVR_MEDIA_CODEC_AUDIO_ENCODER_H

#include "base/buffer.h"
#include "chip/encoder.h"

#define VPVR_AUDIO_FRAME_PAIRS 1152
/* The delay of encoder and decoder together, in samples. */
#define VPVR_AUDIO_CODEC_DELAY 481

/* All zeros is a new one. */
struct vpvr_audio_encoder {
    struct twolame_options_struct *twolame;
    struct vpvr_audio_format format;
};

/* Appends one frame to `out`. The format is one that Layer II allows, and may change. */
bool vpvr_audio_encode(struct vpvr_audio_encoder *encoder, const struct vpvr_audio_format *format,
                       const int16_t *pairs, struct vpvr_buffer *out);
void vpvr_audio_encoder_free(struct vpvr_audio_encoder *encoder);

#endif
