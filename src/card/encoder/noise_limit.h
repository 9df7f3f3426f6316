/* SPDX-License-Identifier: MIT */
/*
 * A picture full of noise can need more bits at the coarsest quantiser than the rate has. This
 * weakens such noise until it fits. Ordinary pictures lie far below the limit and stay as they are.
 */
#ifndef VPVR_CARD_ENCODER_NOISE_LIMIT_H
#define VPVR_CARD_ENCODER_NOISE_LIMIT_H

#include "base/picture.h"
#include "chip/encoder.h"

/* The picture is 4:2:0. */
void vpvr_limit_noise(struct vpvr_picture *picture, const struct vpvr_video_format *format);

#endif
