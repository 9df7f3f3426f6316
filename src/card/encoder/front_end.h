/* SPDX-License-Identifier: MIT */
/* The video input module: from the signal to the picture and audio that get captured. */
#ifndef VPVR_CARD_ENCODER_FRONT_END_H
#define VPVR_CARD_ENCODER_FRONT_END_H

#include <vpvr/card.h>

#include "base/buffer.h"
#include "card/encoder/denoise.h"
#include "chip/encoder.h"
#include "chip/standard.h"
#include "media/codec/scaler.h"

/* All zeros is a new one. */
struct vpvr_front_end {
    struct vpvr_signal_frame frame;
    int16_t audio[2 * VPVR_MAX_FRAME_AUDIO];
    struct vpvr_buffer delayed; /* audio */
    struct vpvr_picture plain;  /* one colour, for a muted or missing signal */
    struct vpvr_picture cropped;
    struct vpvr_denoiser denoiser;
    struct vpvr_picture scaled;
    struct vpvr_scaler scaler;
};

void vpvr_front_end_free(struct vpvr_front_end *front_end);

bool vpvr_front_end_ready(const struct vpvr_card *card);

/* Takes the next frame from the signal. It lasts until the next call. */
const struct vpvr_signal_frame *vpvr_front_end_read(struct vpvr_card *card);

/* That frame's picture in the size of a format. It lasts until the next call of either. */
const struct vpvr_picture *vpvr_front_end_picture(struct vpvr_card *card,
                                                  const struct vpvr_video_format *format);

#endif
