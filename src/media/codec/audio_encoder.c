/* SPDX-License-Identifier: MIT */
#include "media/codec/audio_encoder.h"

#include <twolame.h>

#include "base/util.h"

#define MAX_FRAME_SIZE 4096
/* The fastest model that adapts to the signal; twolame's default takes four times as long. */
#define PSYCHOACOUSTIC_MODEL 0

static bool same_format(const struct vpvr_audio_format *a, const struct vpvr_audio_format *b)
{
    return a->sample_rate == b->sample_rate && a->bit_rate == b->bit_rate && a->mode == b->mode &&
           a->emphasis == b->emphasis && a->crc == b->crc && a->copyright == b->copyright &&
           a->original == b->original;
}

static bool open_twolame(struct vpvr_audio_encoder *encoder, const struct vpvr_audio_format *format)
{
    static const TWOLAME_MPEG_mode modes[] = {
        [VPVR_AUDIO_STEREO] = TWOLAME_STEREO,
        [VPVR_AUDIO_JOINT] = TWOLAME_JOINT_STEREO,
        [VPVR_AUDIO_DUAL] = TWOLAME_DUAL_CHANNEL,
        [VPVR_AUDIO_MONO] = TWOLAME_MONO,
    };
    vpvr_audio_encoder_free(encoder);
    twolame_options *twolame = encoder->twolame = twolame_init();
    if (!twolame)
        return false;
    encoder->format = *format;
    twolame_set_verbosity(twolame, 0);
    twolame_set_psymodel(twolame, PSYCHOACOUSTIC_MODEL);
    twolame_set_num_channels(twolame, 2);
    twolame_set_in_samplerate(twolame, (int)format->sample_rate);
    twolame_set_out_samplerate(twolame, (int)format->sample_rate);
    twolame_set_bitrate(twolame, (int)format->bit_rate / 1000);
    twolame_set_mode(twolame, modes[format->mode]);
    twolame_set_padding(twolame, TWOLAME_PAD_ALL);
    twolame_set_emphasis(twolame, (TWOLAME_Emphasis)format->emphasis);
    twolame_set_error_protection(twolame, format->crc);
    twolame_set_copyright(twolame, format->copyright);
    twolame_set_original(twolame, format->original);
    if (twolame_init_params(twolame) == 0)
        return true;
    vpvr_audio_encoder_free(encoder);
    return false;
}

bool vpvr_audio_encode(struct vpvr_audio_encoder *encoder, const struct vpvr_audio_format *format,
                       const int16_t *pairs, struct vpvr_buffer *out)
{
    if (!(encoder->twolame && same_format(format, &encoder->format)) &&
        !open_twolame(encoder, format))
        return false;
    uint8_t frame[MAX_FRAME_SIZE];
    const int size = twolame_encode_buffer_interleaved(encoder->twolame, pairs,
                                                       VPVR_AUDIO_FRAME_PAIRS, frame, sizeof frame);
    vpvr_buffer_append(out, frame, VPVR_MAX(size, 0));
    return size > 0;
}

void vpvr_audio_encoder_free(struct vpvr_audio_encoder *encoder)
{
    twolame_close(&encoder->twolame);
}
