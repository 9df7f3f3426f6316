/* SPDX-License-Identifier: MIT */
/* FFmpeg's encoders, set up for high quality, speed, and the same bytes on every run. */
#ifndef VPVR_MEDIA_OUTPUT_WRITER_CODEC_H
#define VPVR_MEDIA_OUTPUT_WRITER_CODEC_H

#include "media/ffmpeg.h"
#include "media/output/writer_backend.h"

/* All zeros is a closed one. */
struct vpvr_writer_codec {
    AVCodecContext *context;
    AVFrame *frame; /* allocated in the shape that the encoder takes */
    AVPacket *packet;
};

enum vpvr_codec_use {
    VPVR_CODEC_FOR_STILL,
    VPVR_CODEC_FOR_STREAM,
    VPVR_CODEC_FOR_GLOBAL_HEADER, /* a stream in a container with AVFMT_GLOBALHEADER */
};

/* Opens a video or audio encoder. Close it after a failure too. */
bool vpvr_writer_codec_open(struct vpvr_writer_codec *codec, enum AVCodecID id,
                            enum vpvr_codec_use use, const struct vpvr_writer_target *target,
                            struct vpvr_error *error);
void vpvr_writer_codec_close(struct vpvr_writer_codec *codec);

/* False, with FFmpeg's reason, if `status` is negative. */
bool vpvr_writer_check(int status, const struct vpvr_writer_target *target,
                       struct vpvr_error *error);

#endif
