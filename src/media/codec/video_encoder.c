/* SPDX-License-Identifier: MIT */
#include "media/codec/video_encoder.h"

#include <libavutil/opt.h>
#include <stdio.h>

#include "chip/standard.h"
#include "media/ffmpeg.h"

#define VBV_UNIT 16384
#define MAIN_LEVEL_VBV (112 * VBV_UNIT)
#define CONSTRAINED_VBV (20 * VBV_UNIT) /* MPEG-1, as on a VCD */
#define CONSTRAINED_RATE 1856000
#define CONSTRAINED_VECTORS 127 /* half pixels, which an f_code of 4 covers */
/* Not the number of cores, because the coded bytes depend on it. */
#define SLICE_THREADS 2
/* Longer than the card's longest GOP, so that FFmpeg adds no I picture of its own. */
#define NO_GOP_LIMIT 600
#define NO_SCENE_CUTS 1000000000
#define ROOM_FOR_A_BLOCK 2500 /* bytes */
#define SPARE_ROOM 8000
/* MPEG-1's levels end at 255. With a finer one, a block that goes from black to white is clipped.
 */
#define MPEG1_FINEST_QUANTISER 4

struct vpvr_video_encoder {
    AVCodecContext *codec;
    AVFrame *frame;
    AVPacket *packet;
    struct vpvr_video_format format;
    uint64_t next_number;
    int64_t vbv_fullness; /* carried from one sequence to the next */
};

static bool has_constrained_rate(const struct vpvr_video_format *format)
{
    return format->mpeg1 && format->peak_rate <= CONSTRAINED_RATE;
}

uint32_t vpvr_vbv_bits(const struct vpvr_video_format *format)
{
    /* Half a second at most, which keeps a low rate steady and the delay short. */
    return VPVR_MIN(has_constrained_rate(format) ? CONSTRAINED_VBV : MAIN_LEVEL_VBV,
                    format->peak_rate / 2 / VBV_UNIT * VBV_UNIT);
}

struct vpvr_video_encoder *vpvr_video_encoder_new(void)
{
    vpvr_ffmpeg_quiet();
    struct vpvr_video_encoder *encoder = vpvr_alloc(sizeof *encoder);
    encoder->frame = vpvr_frame_new();
    encoder->packet = vpvr_ffmpeg_need(av_packet_alloc());
    encoder->vbv_fullness = MAIN_LEVEL_VBV;
    return encoder;
}

void vpvr_video_encoder_free(struct vpvr_video_encoder *encoder)
{
    if (!encoder)
        return;
    avcodec_free_context(&encoder->codec);
    av_frame_free(&encoder->frame);
    av_packet_free(&encoder->packet);
    free(encoder);
}

static AVRational pixel_aspect(const struct vpvr_video_format *format)
{
    static const AVRational aspects[] = {
        [VPVR_ASPECT_4_3] = {4, 3},
        [VPVR_ASPECT_16_9] = {16, 9},
        [VPVR_ASPECT_221_100] = {221, 100},
    };
    if (format->aspect == VPVR_ASPECT_SQUARE)
        return (AVRational){1, 1};
    return av_mul_q(aspects[format->aspect], (AVRational){format->height, format->width});
}

static void set_picture(AVCodecContext *codec, const struct vpvr_video_format *format)
{
    codec->width = (int)format->width;
    codec->height = (int)format->height;
    codec->pix_fmt = AV_PIX_FMT_YUV420P;
    codec->sample_aspect_ratio = pixel_aspect(format);
    codec->framerate = vpvr_frame_rate(format->standard);
    codec->time_base = av_inv_q(codec->framerate);
    codec->gop_size = format->gop_size == 1 ? 1 : NO_GOP_LIMIT;
    codec->max_b_frames = (int)VPVR_MIN(format->b_frames, VPVR_MAX_B_FRAMES);
    /* Not AV_CODEC_FLAG_BITEXACT, which gives up the vector code of the motion search. */
    codec->flags = format->closed_gop ? AV_CODEC_FLAG_CLOSED_GOP : 0;
    av_opt_set_int(codec->priv_data, "sc_threshold", NO_SCENE_CUTS, 0);
    /* Refining both vectors of a B picture together takes a sixth of the time, for 0.1 dB. */
    codec->bidir_refine = 0;
    /* With this limit FFmpeg sets constrained_parameters_flag, if the size allows it too. */
    if (has_constrained_rate(format))
        codec->me_range = CONSTRAINED_VECTORS;
    if (format->mpeg1)
        return;
    codec->flags |= AV_CODEC_FLAG_INTERLACED_DCT;
    av_opt_set_int(codec->priv_data, "intra_vlc", 1, 0);
    if (format->field_motion) {
        codec->flags |= AV_CODEC_FLAG_INTERLACED_ME;
        av_opt_set_int(codec->priv_data, "alternate_scan", 1, 0);
    } else {
        /* Both fields show one moment, so no block is worth trying by field. */
        codec->ildct_cmp = FF_CMP_ZERO;
    }
}

static void set_rate(AVCodecContext *codec, const struct vpvr_video_format *format,
                     int64_t vbv_fullness)
{
    codec->bit_rate = format->bit_rate;
    codec->bit_rate_tolerance = (int)format->bit_rate;
    codec->rc_max_rate = format->peak_rate;
    /* FFmpeg loses a picture, or aborts, if its stuffing outgrows a buffer that its size sets. */
    const uint64_t blocks = (uint64_t)((format->width + 15) / 16) * ((format->height + 15) / 16);
    const uint64_t frame_bytes =
        (uint64_t)format->bit_rate / 8 * vpvr_frame_ticks(format->standard) / VPVR_PTS_RATE;
    const bool stuffs =
        format->constant_rate && frame_bytes <= blocks * ROOM_FOR_A_BLOCK + SPARE_ROOM;
    codec->rc_min_rate = stuffs ? format->bit_rate : 0;
    codec->rc_buffer_size = (int)vpvr_vbv_bits(format);
    codec->rc_initial_buffer_occupancy =
        vpvr_clamp((int32_t)vbv_fullness, codec->rc_buffer_size / 4, codec->rc_buffer_size / 4 * 3);
    /* Allow quantiser 1, or easy pictures would stay far below the bit rate. */
    codec->qmin = format->mpeg1 ? MPEG1_FINEST_QUANTISER : 1;
    av_opt_set_int(codec->priv_data, "lmin", codec->qmin * FF_QP2LAMBDA * 3 / 4, 0);
}

static void set_time_code(AVCodecContext *codec, enum vpvr_standard standard, uint64_t number)
{
    const uint32_t rate = standard == VPVR_STANDARD_PAL ? 25 : 30;
    const uint32_t seconds = (uint32_t)(number / rate % 86400);
    char text[32];
    snprintf(text, sizeof text, "%02u:%02u:%02u:%02u", seconds / 3600, seconds / 60 % 60,
             seconds % 60, (uint32_t)(number % rate));
    av_opt_set(codec->priv_data, "gop_timecode", text, 0);
}

bool vpvr_video_encoder_start(struct vpvr_video_encoder *encoder,
                              const struct vpvr_video_format *format, struct vpvr_error *error)
{
    avcodec_free_context(&encoder->codec);
    const AVCodec *implementation =
        avcodec_find_encoder_by_name(format->mpeg1 ? "mpeg1video" : "mpeg2video");
    if (!implementation)
        return vpvr_fail_as(error, UNSUPPORTED, "this FFmpeg has no MPEG video encoder");
    encoder->format = *format;
    encoder->codec = vpvr_ffmpeg_need(avcodec_alloc_context3(implementation));
    encoder->codec->thread_type = FF_THREAD_SLICE;
    encoder->codec->thread_count = SLICE_THREADS;
    set_picture(encoder->codec, format);
    set_rate(encoder->codec, format, encoder->vbv_fullness);
    set_time_code(encoder->codec, format->standard, encoder->next_number);

    const int result = avcodec_open2(encoder->codec, implementation, NULL);
    if (result < 0) {
        avcodec_free_context(&encoder->codec);
        return vpvr_fail_as(error, UNSUPPORTED, "FFmpeg cannot code %ux%u at %u b/s: %s",
                            format->width, format->height, format->bit_rate, av_err2str(result));
    }
    encoder->vbv_fullness = encoder->codec->rc_initial_buffer_occupancy;
    return true;
}

void vpvr_video_encoder_put(struct vpvr_video_encoder *encoder, const struct vpvr_picture *picture,
                            enum vpvr_picture_type type)
{
    _Static_assert((int)VPVR_PICTURE_B == (int)AV_PICTURE_TYPE_B, "both follow MPEG's numbering");
    AVFrame *frame = picture ? encoder->frame : NULL;
    if (frame) {
        frame->format = AV_PIX_FMT_YUV420P;
        frame->width = picture->width;
        frame->height = picture->height;
        for (int32_t p = 0; p < 3; p++) {
            frame->data[p] = picture->plane[p];
            frame->linesize[p] = (int)picture->stride[p];
        }
        frame->pts = (int64_t)encoder->next_number++;
        frame->pict_type = (enum AVPictureType)type;
        if (!encoder->format.mpeg1)
            vpvr_frame_set_scan(frame, encoder->format.bottom_field_first ? VPVR_SCAN_BOTTOM_FIRST
                                                                          : VPVR_SCAN_TOP_FIRST);
    }
    if (encoder->codec)
        avcodec_send_frame(encoder->codec, frame);
}

static enum vpvr_picture_type type_of(const AVPacket *packet)
{
    static const uint8_t start_code[] = {0, 0, 1, 0};
    const uint8_t *header = memmem(packet->data, packet->size, start_code, sizeof start_code);
    return header ? header[5] >> 3 & 7 : VPVR_PICTURE_P;
}

bool vpvr_video_encoder_get(struct vpvr_video_encoder *encoder, struct vpvr_coded_picture *coded)
{
    AVPacket *packet = encoder->packet;
    if (!encoder->codec || avcodec_receive_packet(encoder->codec, packet) < 0)
        return false;
    *coded = (struct vpvr_coded_picture){packet->data, packet->size, type_of(packet), packet->pts};

    const int64_t refill = (int64_t)encoder->format.peak_rate *
                           vpvr_frame_ticks(encoder->format.standard) / VPVR_PTS_RATE;
    const int64_t left = VPVR_MAX(encoder->vbv_fullness - 8 * (int64_t)packet->size, 0);
    encoder->vbv_fullness = VPVR_MIN(left + refill, encoder->codec->rc_buffer_size);
    return true;
}
