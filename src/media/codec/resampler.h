/* SPDX-License-Identifier: MIT */
/* Changes the sample rate of 16-bit stereo. All zeros is a new one. */
#ifndef VPVR_MEDIA_CODEC_RESAMPLER_H
#define VPVR_MEDIA_CODEC_RESAMPLER_H

#include "base/buffer.h"

struct vpvr_resampler {
    struct SwrContext *context;
    uint32_t from_rate;
    uint32_t to_rate;
};

/* Appends the converted pairs to `out`. The rates may change between calls. */
void vpvr_resample(struct vpvr_resampler *resampler, uint32_t from_rate, uint32_t to_rate,
                   const int16_t *pairs, size_t count, struct vpvr_buffer *out);
void vpvr_resampler_free(struct vpvr_resampler *resampler);

#endif
