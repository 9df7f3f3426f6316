/* SPDX-License-Identifier: MIT */
#include "media/codec/decoders.h"

#include "chip/standard.h"
#include "media/ffmpeg.h"

/* More than 720x576, because FFmpeg counts its own padding against max_pixels. */
#define MAX_PIXELS (1024 * 640)

struct vpvr_codec {
    AVCodecContext *context;
    AVPacket *packet;
    AVFrame *frame;
};

static struct vpvr_codec *open_codec(const char *name)
{
    vpvr_ffmpeg_quiet();
    const AVCodec *implementation = avcodec_find_decoder_by_name(name);
    if (!implementation)
        return NULL;
    struct vpvr_codec *codec = vpvr_alloc(sizeof *codec);
    codec->context = vpvr_ffmpeg_need(avcodec_alloc_context3(implementation));
    codec->packet = vpvr_ffmpeg_need(av_packet_alloc());
    codec->frame = vpvr_frame_new();
    codec->context->thread_count = 1;
    codec->context->max_pixels = MAX_PIXELS;
    if (avcodec_open2(codec->context, implementation, NULL) < 0) {
        vpvr_codec_free(codec);
        return NULL;
    }
    return codec;
}

struct vpvr_codec *vpvr_video_decoder_new(void)
{
    return open_codec("mpeg2video");
}

/* "mp2" is fixed-point, so it gives the same bytes everywhere. It decodes every layer. */
struct vpvr_codec *vpvr_audio_decoder_new(void)
{
    return open_codec("mp2");
}

void vpvr_codec_free(struct vpvr_codec *codec)
{
    if (!codec)
        return;
    avcodec_free_context(&codec->context);
    av_packet_free(&codec->packet);
    av_frame_free(&codec->frame);
    free(codec);
}

void vpvr_codec_put(struct vpvr_codec *codec, const uint8_t *data, size_t size, uint64_t tag)
{
    if (!size) {
        avcodec_send_packet(codec->context, NULL);
        return;
    }
    if (av_new_packet(codec->packet, (int)size) < 0)
        vpvr_out_of_memory();
    memcpy(codec->packet->data, data, size);
    codec->packet->pts = (int64_t)tag;
    avcodec_send_packet(codec->context, codec->packet);
    av_packet_unref(codec->packet);
}

static bool receive(struct vpvr_codec *codec)
{
    const int result = avcodec_receive_frame(codec->context, codec->frame);
    if (result == AVERROR_EOF)
        avcodec_flush_buffers(codec->context);
    return result >= 0;
}

void vpvr_decoded_picture_free(struct vpvr_decoded_picture *picture)
{
    av_frame_free(&picture->owner);
}

bool vpvr_video_decoder_get(struct vpvr_codec *codec, struct vpvr_decoded_picture *picture)
{
    AVFrame *frame = codec->frame;
    do {
        if (!receive(codec))
            return false;
    } while (frame->format != AV_PIX_FMT_YUV420P || frame->width > VPVR_TV_WIDTH ||
             frame->height > VPVR_TV_MAX_HEIGHT);
    codec->frame = vpvr_frame_new();
    *picture = (struct vpvr_decoded_picture){
        .picture = vpvr_frame_picture(frame),
        .owner = frame,
        .tag = (uint64_t)frame->pts,
        .type = vpvr_clamp((int32_t)frame->pict_type, VPVR_PICTURE_I, VPVR_PICTURE_B),
        .fields = 2 + (uint32_t)frame->repeat_pict,
        .interlaced = vpvr_frame_scan(frame) != VPVR_SCAN_PROGRESSIVE,
        .bottom_field_first = vpvr_frame_scan(frame) == VPVR_SCAN_BOTTOM_FIRST,
    };
    return true;
}

bool vpvr_audio_decoder_get(struct vpvr_codec *codec, struct vpvr_buffer *pairs)
{
    const AVFrame *frame = codec->frame;
    if (!receive(codec) || frame->format != AV_SAMPLE_FMT_S16P)
        return false;
    const int16_t *left = (const int16_t *)frame->data[0];
    const int16_t *right = (const int16_t *)frame->data[frame->ch_layout.nb_channels > 1];
    int16_t *to = (int16_t *)vpvr_buffer_extend(pairs, frame->nb_samples * VPVR_PAIR_SIZE);
    for (int i = 0; i < frame->nb_samples; i++) {
        *to++ = left[i];
        *to++ = right[i];
    }
    return true;
}
