/* FFmpeg's encoders, set up for high quality, speed, and the same bytes on every run. */
#ifndef VPVR_MEDIA_MOVIE_CODEC_H
#define VPVR_MEDIA_MOVIE_CODEC_H

#include "media/ffmpeg.h"
#include "media/movie_kind.h"

/* All zeros is a closed one. */
struct vpvr_movie_codec {
    AVCodecContext *context;
    AVFrame *frame; /* allocated in the shape that the encoder takes */
    AVPacket *packet;
};

enum vpvr_codec_use {
    VPVR_CODEC_FOR_STILL,
    VPVR_CODEC_FOR_STREAM,
    VPVR_CODEC_FOR_GLOBAL_HEADER, /* a stream whose container keeps the headers apart */
};

/* For pictures or for sound, as the codec is. Close it after a failure too. */
bool vpvr_movie_codec_open(struct vpvr_movie_codec *codec, enum AVCodecID id,
                           enum vpvr_codec_use use, const struct vpvr_movie_target *target,
                           struct vpvr_error *error);
void vpvr_movie_codec_close(struct vpvr_movie_codec *codec);

/* False, with FFmpeg's reason, if `status` is negative. */
bool vpvr_movie_check(int status, const struct vpvr_movie_target *target, struct vpvr_error *error);

#endif
