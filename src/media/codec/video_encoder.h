/* SPDX-License-Identifier: MIT */
/* MPEG-1 and MPEG-2 video coding. The caller decides each picture's type. */
#ifndef VPVR_MEDIA_CODEC_VIDEO_ENCODER_H
#define VPVR_MEDIA_CODEC_VIDEO_ENCODER_H

#include "chip/encoder.h"

/* The size of the VBV buffer that the stream is coded for. */
uint32_t vpvr_vbv_bits(const struct vpvr_video_format *format);

struct vpvr_coded_picture {
    const uint8_t *data; /* with any sequence and GOP header before it */
    size_t size;
    enum vpvr_picture_type type;
    uint64_t number;
};

struct vpvr_video_encoder;

struct vpvr_video_encoder *vpvr_video_encoder_new(void);
void vpvr_video_encoder_free(struct vpvr_video_encoder *encoder);

/* Begins a sequence. The one before must have been drained. */
bool vpvr_video_encoder_start(struct vpvr_video_encoder *encoder,
                              const struct vpvr_video_format *format, struct vpvr_error *error);

/* Pictures are numbered from 0 as they are put. NULL drains the sequence. */
void vpvr_video_encoder_put(struct vpvr_video_encoder *encoder, const struct vpvr_picture *picture,
                            enum vpvr_picture_type type);

/* Call it after each put until it is false. The data lasts until the next call. */
bool vpvr_video_encoder_get(struct vpvr_video_encoder *encoder, struct vpvr_coded_picture *coded);

#endif
