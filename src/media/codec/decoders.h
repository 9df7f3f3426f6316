/* SPDX-License-Identifier: MIT */
/* Decoding of MPEG-1 and MPEG-2 video, and of MPEG audio, a frame at a time. */
#ifndef VPVR_MEDIA_CODEC_DECODERS_H
#define VPVR_MEDIA_CODEC_DECODERS_H

#include "base/buffer.h"
#include "chip/encoder.h"

struct vpvr_decoded_picture {
    struct vpvr_picture picture; /* 4:2:0 and at most 720x576 */
    struct AVFrame *owner;
    uint64_t tag;
    enum vpvr_picture_type type;
    uint32_t fields; /* its duration */
    bool interlaced;
    bool bottom_field_first;
};

void vpvr_decoded_picture_free(struct vpvr_decoded_picture *picture);

struct vpvr_codec;

/* NULL if this FFmpeg lacks the decoder. */
struct vpvr_codec *vpvr_video_decoder_new(void);
struct vpvr_codec *vpvr_audio_decoder_new(void);
void vpvr_codec_free(struct vpvr_codec *codec);

/* Sends one coded frame. A size of 0 drains the decoder, and then resets it. */
void vpvr_codec_put(struct vpvr_codec *codec, const uint8_t *data, size_t size, uint64_t tag);

/* Call these after each put until they are false. Damaged frames may give nothing. */
bool vpvr_video_decoder_get(struct vpvr_codec *codec, struct vpvr_decoded_picture *picture);
/* Appends 16-bit pairs at the stream's own rate. */
bool vpvr_audio_decoder_get(struct vpvr_codec *codec, struct vpvr_buffer *pairs);

#endif
