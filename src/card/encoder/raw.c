/* SPDX-License-Identifier: MIT */
#include "base/picture.h"
#include "card/encoder/state.h"
#include "dsp/hm12.h"

/* The size of one of Linux's PCM buffers. */
#define PCM_BLOCK (1152 * VPVR_PAIR_SIZE)

void vpvr_raw_put_picture(struct vpvr_card *card)
{
    const struct vpvr_encoder *encoder = card->encoder;
    const struct vpvr_picture *picture = vpvr_front_end_picture(card, &encoder->settings.video);
    const size_t luma_size = (size_t)VPVR_HM12_WIDTH * picture->height;
    const size_t tiled_size = VPVR_HM12_WIDTH * vpvr_round_up(picture->height, 2 * VPVR_HM12_TILE);

    struct vpvr_request request = {.stream = VPVR_STREAM_YUV, .pts = encoder->pts};
    vpvr_buffer_fill(&request.data, VPVR_BLACK, tiled_size);
    vpvr_buffer_fill(&request.data, VPVR_NO_COLOUR, tiled_size / 2);
    vpvr_hm12_tile(request.data.data, request.data.data + tiled_size, picture);
    /* As on the chip, a height that is no multiple of 32 loses the end of each plane. */
    memmove(request.data.data + luma_size, request.data.data + tiled_size, luma_size / 2);
    request.data.length = luma_size * 3 / 2;
    vpvr_request_add(card, &request);
}

static void queue_audio(struct vpvr_card *card, size_t size, uint64_t end_pts)
{
    struct vpvr_buffer *pairs = &card->encoder->pcm.pairs;
    const uint64_t waiting = pairs->length / VPVR_PAIR_SIZE;
    struct vpvr_request request = {
        .stream = VPVR_STREAM_PCM,
        .pts = end_pts - waiting * VPVR_PTS_RATE / card->encoder->settings.audio.sample_rate,
    };
    vpvr_buffer_append(&request.data, pairs->data, size);
    vpvr_buffer_consume(pairs, size);
    vpvr_request_add(card, &request);
}

void vpvr_raw_put_audio(struct vpvr_card *card, const struct vpvr_signal_frame *frame)
{
    struct vpvr_encoder *encoder = card->encoder;
    vpvr_resample(&encoder->pcm.resampler, VPVR_SOUND_RATE, encoder->settings.audio.sample_rate,
                  frame->sound, frame->sound_count, &encoder->pcm.pairs);
    while (encoder->pcm.pairs.length >= PCM_BLOCK)
        queue_audio(card, PCM_BLOCK, encoder->pts + vpvr_frame_ticks(frame->standard));
}

void vpvr_raw_flush_audio(struct vpvr_card *card)
{
    if (card->encoder->pcm.pairs.length)
        queue_audio(card, card->encoder->pcm.pairs.length, card->encoder->pts);
}

void vpvr_pcm_free(struct vpvr_pcm *pcm)
{
    vpvr_resampler_free(&pcm->resampler);
    vpvr_buffer_free(&pcm->pairs);
}
