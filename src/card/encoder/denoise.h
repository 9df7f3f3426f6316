/* SPDX-License-Identifier: MIT */
/* Noise reduction: the median, spatial and temporal filters, in that order. */
#ifndef VPVR_CARD_ENCODER_DENOISE_H
#define VPVR_CARD_ENCODER_DENOISE_H

#include <vpvr/signal.h>

#include "chip/noise_reduction.h"

/* All zeros is a new one. */
struct vpvr_denoiser {
    struct vpvr_picture despeckled;
    struct vpvr_picture smoothed;
    struct vpvr_picture history;
    bool has_history; /* `history` is the frame before */
};

void vpvr_denoiser_free(struct vpvr_denoiser *denoiser);

static inline void vpvr_denoiser_reset(struct vpvr_denoiser *denoiser)
{
    denoiser->has_history = false;
}

/* Points the frame to its filtered picture, which lasts until the next call. */
void vpvr_denoise(struct vpvr_denoiser *denoiser, const struct vpvr_filter_settings *settings,
                  struct vpvr_signal_frame *frame);

#endif
