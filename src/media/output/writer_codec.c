/* SPDX-License-Identifier: MIT */
#include "media/output/writer_codec.h"

#include <libavutil/opt.h>

/* For encoders that have no frame size of their own. */
#define AUDIO_FRAME_PAIRS 1536
#define AUDIO_BIT_RATE 256000
/* For encoders without a preset below: about 10 Mbit/s at full size. */
#define BITS_PER_PIXEL 1
#define GOP_SIZE 30

/* A fixed quantiser of 2, in units of FF_QP2LAMBDA. */
#define FINE_QUANTISER "flags=+qscale:global_quality=236"
#define INTERLACED "flags=+ildct+ilme"

/* Thread counts are fixed because the bytes depend on them. */
static const struct preset {
    const char *encoder;
    const char *options;
    bool interlaces;
} presets[] = {
    {"libx264", "preset=ultrafast:crf=16:b=0:threads=3", true},
    {"libx265", "preset=ultrafast:crf=16:b=0:x265-params=log-level\\=none", false},
    {"libvpx-vp9", "deadline=realtime:cpu-used=8", false},
    {"libvpx", "deadline=realtime:cpu-used=-8", false},
    {"mpeg2video", FINE_QUANTISER ":g=12", true},
    {"mpeg4", FINE_QUANTISER, true},
    {"mpeg1video", FINE_QUANTISER, false},
    {"msmpeg4", FINE_QUANTISER, false},
    {"flv", FINE_QUANTISER, false},
    {"mjpeg", FINE_QUANTISER, false},
    {"aac", "aac_coder=fast", false},
};

bool vpvr_writer_check(int status, const struct vpvr_writer_target *target,
                       struct vpvr_error *error)
{
    return status >= 0 || vpvr_fail(error, "cannot write %s: %s", target->path, av_err2str(status));
}

/* The pixel or sample formats that it takes, ending with -1; NULL if it takes any. */
static const void *supported_formats(const AVCodec *encoder)
{
    const bool video = encoder->type == AVMEDIA_TYPE_VIDEO;
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 13, 100)
    const void *list = NULL;
    avcodec_get_supported_config(NULL, encoder,
                                 video ? AV_CODEC_CONFIG_PIX_FORMAT : AV_CODEC_CONFIG_SAMPLE_FORMAT,
                                 0, &list, NULL);
    return list;
#else
    return video ? (const void *)encoder->pix_fmts : (const void *)encoder->sample_fmts;
#endif
}

static void describe_video(AVCodecContext *context, enum vpvr_codec_use use,
                           const struct vpvr_writer_format *format)
{
    /* 4:2:0 is what every player takes. */
    const bool still = use == VPVR_CODEC_FOR_STILL;
    const enum AVPixelFormat wanted = still ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_YUV420P;
    const enum AVPixelFormat *formats = supported_formats(context->codec);
    context->pix_fmt =
        formats ? avcodec_find_best_pix_fmt_of_list(formats, wanted, 0, NULL) : wanted;
    if (context->codec_id == AV_CODEC_ID_MJPEG) {
        context->pix_fmt = still ? AV_PIX_FMT_YUVJ444P : AV_PIX_FMT_YUVJ420P;
        context->color_range = AVCOL_RANGE_JPEG;
    } else if (context->pix_fmt == AV_PIX_FMT_PAL8) {
        context->pix_fmt = AV_PIX_FMT_RGB8; /* swscale makes no palettes */
    } else if (context->pix_fmt == AV_PIX_FMT_YUV420P) {
        context->color_range = AVCOL_RANGE_MPEG;
        context->colorspace = AVCOL_SPC_SMPTE170M;
    }
    /* H.264 has odd sizes only in 4:4:4. */
    if (context->pix_fmt == AV_PIX_FMT_YUV420P && (format->width | format->height) % 2 && formats)
        context->pix_fmt = avcodec_find_best_pix_fmt_of_list(formats, AV_PIX_FMT_YUV444P, 0, NULL);
    context->width = format->width;
    context->height = format->height;
    context->sample_aspect_ratio = vpvr_writer_pixel_aspect(format);
    context->framerate = vpvr_frame_rate(format->standard);
    context->time_base = av_inv_q(context->framerate);
    context->gop_size = GOP_SIZE;
    context->bit_rate = av_rescale((int64_t)format->width * format->height * BITS_PER_PIXEL,
                                   context->framerate.num, context->framerate.den);
}

static void describe_audio(AVCodecContext *context)
{
    const enum AVSampleFormat *formats = supported_formats(context->codec);
    context->sample_fmt = formats ? formats[0] : AV_SAMPLE_FMT_S16;
    context->sample_rate = VPVR_SOUND_RATE;
    context->ch_layout = (AVChannelLayout)AV_CHANNEL_LAYOUT_STEREO;
    context->time_base = (AVRational){1, VPVR_SOUND_RATE};
    context->bit_rate = AUDIO_BIT_RATE;
}

static void apply_preset(AVCodecContext *context, const struct vpvr_writer_format *format)
{
    for (size_t i = 0; i < VPVR_COUNT(presets); i++) {
        if (strcmp(presets[i].encoder, context->codec->name) != 0)
            continue;
        av_set_options_string(context, presets[i].options, "=", ":");
        /* Fields of 4:2:0 need whole chroma rows. */
        if (presets[i].interlaces && format->height % 4 == 0) {
            av_set_options_string(context, INTERLACED, "=", ":");
            context->field_order = format->bottom_field_first ? AV_FIELD_BB : AV_FIELD_TT;
        }
    }
}

static AVFrame *new_frame(const AVCodecContext *context)
{
    AVFrame *frame = vpvr_frame_new();
    if (context->codec_type == AVMEDIA_TYPE_VIDEO) {
        frame->format = context->pix_fmt;
        frame->width = context->width;
        frame->height = context->height;
        frame->sample_aspect_ratio = context->sample_aspect_ratio;
        frame->quality = context->global_quality;
        if (context->field_order == AV_FIELD_TT)
            vpvr_frame_set_scan(frame, VPVR_SCAN_TOP_FIRST);
        if (context->field_order == AV_FIELD_BB)
            vpvr_frame_set_scan(frame, VPVR_SCAN_BOTTOM_FIRST);
    } else {
        frame->format = context->sample_fmt;
        frame->sample_rate = context->sample_rate;
        frame->ch_layout = (AVChannelLayout)AV_CHANNEL_LAYOUT_STEREO;
        frame->nb_samples = context->frame_size ? context->frame_size : AUDIO_FRAME_PAIRS;
    }
    if (av_frame_get_buffer(frame, 0) < 0)
        vpvr_out_of_memory();
    return frame;
}

bool vpvr_writer_codec_open(struct vpvr_writer_codec *codec, enum AVCodecID id,
                            enum vpvr_codec_use use, const struct vpvr_writer_target *target,
                            struct vpvr_error *error)
{
    vpvr_ffmpeg_quiet();
    const AVCodec *encoder = avcodec_find_encoder(id);
    if (!encoder)
        return vpvr_fail(error, "cannot write %s: this FFmpeg has no %s encoder", target->path,
                         avcodec_get_name(id));
    AVCodecContext *context = codec->context = vpvr_ffmpeg_need(avcodec_alloc_context3(encoder));
    const bool video = encoder->type == AVMEDIA_TYPE_VIDEO;
    if (video)
        describe_video(context, use, &target->format);
    else
        describe_audio(context);
    context->thread_count = 1;
    context->flags |= AV_CODEC_FLAG_BITEXACT;
    if (use == VPVR_CODEC_FOR_GLOBAL_HEADER)
        context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    apply_preset(context, &target->format);

    const int status = avcodec_open2(context, encoder, NULL);
    if (status < 0 && video)
        return vpvr_fail(error, "cannot write %s: the %s encoder refuses pictures of %dx%d",
                         target->path, encoder->name, target->format.width, target->format.height);
    if (status < 0)
        return vpvr_fail(error, "cannot write %s: the %s encoder refuses stereo at %d Hz",
                         target->path, encoder->name, VPVR_SOUND_RATE);
    codec->frame = new_frame(context);
    codec->packet = vpvr_ffmpeg_need(av_packet_alloc());
    return true;
}

void vpvr_writer_codec_close(struct vpvr_writer_codec *codec)
{
    avcodec_free_context(&codec->context);
    av_frame_free(&codec->frame);
    av_packet_free(&codec->packet);
}
