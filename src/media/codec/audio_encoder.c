/* SPDX-License-Identifier: MIT */
#include "media/codec/audio_encoder.h"

#include <twolame.h>

#include "base/util.h"

#define MAX_FRAME_SIZE 4096
/* The cheapest model that follows the signal; the default takes four times as long. */
#define PSYCHOACOUSTIC_MODEL 0

static bool same_format(const struct vpvr_audio_format *a, const struct vpvr_audio_format *b)
{
    return a->sample_rate == b->sample_rate && a->bit_rate == b->bit_rate && a->mode == b->mode &&
           a->emphasis == b->emphasis && a->crc == b->crc && a->copyright == b->copyright &&
           a->original == b->original;
}

static bool open_coder(struct vpvr_audio_encoder *encoder, const struct vpvr_audio_format *format)
{
    static const TWOLAME_MPEG_mode modes[] = {
        [VPVR_AUDIO_STEREO] = TWOLAME_STEREO,
        [VPVR_AUDIO_JOINT] = TWOLAME_JOINT_STEREO,
        [VPVR_AUDIO_DUAL] = TWOLAME_DUAL_CHANNEL,
        [VPVR_AUDIO_MONO] = TWOLAME_MONO,
    };
    vpvr_audio_encoder_free(encoder);
    twolame_options *coder = encoder->coder = twolame_init();
    if (!coder)
        return false;
    encoder->format = *format;
    twolame_set_verbosity(coder, 0);
    twolame_set_psymodel(coder, PSYCHOACOUSTIC_MODEL);
    twolame_set_num_channels(coder, 2);
    twolame_set_in_samplerate(coder, (int)format->sample_rate);
    twolame_set_out_samplerate(coder, (int)format->sample_rate);
    twolame_set_bitrate(coder, (int)format->bit_rate / 1000);
    twolame_set_mode(coder, modes[format->mode]);
    twolame_set_padding(coder, TWOLAME_PAD_ALL);
    twolame_set_emphasis(coder, (TWOLAME_Emphasis)format->emphasis);
    twolame_set_error_protection(coder, format->crc);
    twolame_set_copyright(coder, format->copyright);
    twolame_set_original(coder, format->original);
    if (twolame_init_params(coder) == 0)
        return true;
    vpvr_audio_encoder_free(encoder);
    return false;
}

bool vpvr_audio_encode(struct vpvr_audio_encoder *encoder, const struct vpvr_audio_format *format,
                       const int16_t *pairs, struct vpvr_buffer *out)
{
    if (!(encoder->coder && same_format(format, &encoder->format)) && !open_coder(encoder, format))
        return false;
    uint8_t frame[MAX_FRAME_SIZE];
    const int size = twolame_encode_buffer_interleaved(encoder->coder, pairs,
                                                       VPVR_AUDIO_FRAME_PAIRS, frame, sizeof frame);
    vpvr_buffer_append(out, frame, VPVR_MAX(size, 0));
    return size > 0;
}

void vpvr_audio_encoder_free(struct vpvr_audio_encoder *encoder)
{
    twolame_close(&encoder->coder);
}
