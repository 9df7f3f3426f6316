/* SPDX-License-Identifier: MIT */
#include "media/input/codec_name.h"

#include <libavformat/avformat.h>

#include "media/ffmpeg.h"

const char *vpvr_codec_name(const struct vpvr_buffer *stream)
{
    struct vpvr_buffer padded = {0};
    vpvr_buffer_append(&padded, stream->data, stream->length);
    vpvr_buffer_fill(&padded, 0, AVPROBE_PADDING_SIZE);
    const AVProbeData data = {.filename = "", .buf = padded.data, .buf_size = (int)stream->length};
    int score = AVPROBE_SCORE_RETRY; /* to be beaten */
    vpvr_ffmpeg_quiet();
    const AVInputFormat *format = av_probe_input_format2(&data, 1, &score);
    vpvr_buffer_free(&padded);
    if (!format || strcmp(format->name, "mpegvideo") == 0)
        return NULL;
    const char *name = format->long_name ? format->long_name : format->name;
    return strncmp(name, "raw ", 4) == 0 ? name + 4 : name;
}
