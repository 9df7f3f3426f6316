/* SPDX-License-Identifier: MIT */
#include "media/codec/resampler.h"

#include <libswresample/swresample.h>

#include "chip/standard.h"
#include "media/ffmpeg.h"

static void open_context(struct vpvr_resampler *resampler, uint32_t from_rate, uint32_t to_rate)
{
    vpvr_resampler_free(resampler);
    AVChannelLayout stereo = AV_CHANNEL_LAYOUT_STEREO;
    if (swr_alloc_set_opts2(&resampler->context, &stereo, AV_SAMPLE_FMT_S16, (int)to_rate, &stereo,
                            AV_SAMPLE_FMT_S16, (int)from_rate, 0, NULL) < 0 ||
        swr_init(resampler->context) < 0)
        vpvr_out_of_memory();
    resampler->from_rate = from_rate;
    resampler->to_rate = to_rate;
}

void vpvr_resample(struct vpvr_resampler *resampler, uint32_t from_rate, uint32_t to_rate,
                   const int16_t *pairs, size_t count, struct vpvr_buffer *out)
{
    if (from_rate == to_rate) {
        vpvr_resampler_free(resampler);
        vpvr_buffer_append(out, pairs, count * VPVR_PAIR_SIZE);
        return;
    }
    if (from_rate != resampler->from_rate || to_rate != resampler->to_rate)
        open_context(resampler, from_rate, to_rate);
    const int room = swr_get_out_samples(resampler->context, (int)count);
    uint8_t *to = vpvr_buffer_extend(out, room * VPVR_PAIR_SIZE);
    const uint8_t *from = (const uint8_t *)pairs;
    const int made = swr_convert(resampler->context, &to, room, &from, (int)count);
    out->length -= (room - VPVR_MAX(made, 0)) * VPVR_PAIR_SIZE;
}

void vpvr_resampler_free(struct vpvr_resampler *resampler)
{
    swr_free(&resampler->context);
    *resampler = (struct vpvr_resampler){0};
}
