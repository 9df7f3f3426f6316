/* SPDX-License-Identifier: MIT */
/* What every user of FFmpeg's libraries needs, and the differences between their versions. */
#ifndef VPVR_MEDIA_FFMPEG_H
#define VPVR_MEDIA_FFMPEG_H

#include <libavcodec/avcodec.h>

#include "base/error.h"

/* Keeps FFmpeg's log off standard error. It is one setting for the whole process. */
static inline void vpvr_ffmpeg_quiet(void)
{
    if (av_log_get_level() != AV_LOG_QUIET)
        av_log_set_level(AV_LOG_QUIET);
}

/* For the result of a call that fails only for want of memory. */
static inline void *vpvr_ffmpeg_need(void *allocated)
{
    if (!allocated)
        vpvr_out_of_memory();
    return allocated;
}

static inline AVFrame *vpvr_frame_new(void)
{
    return vpvr_ffmpeg_need(av_frame_alloc());
}

/* Replaces the frame's contents with unset pixels. */
static inline void vpvr_frame_reset(AVFrame *frame, enum AVPixelFormat format, int32_t width,
                                    int32_t height)
{
    av_frame_unref(frame);
    frame->format = format;
    frame->width = width;
    frame->height = height;
    if (av_frame_get_buffer(frame, 0) < 0)
        vpvr_out_of_memory();
}

static inline AVRational vpvr_frame_rate(enum vpvr_standard standard)
{
    return standard == VPVR_STANDARD_PAL ? (AVRational){25, 1} : (AVRational){30000, 1001};
}

/* Makes `to` another reference to the pixels or samples of `from`. */
static inline void vpvr_frame_share(AVFrame *to, const AVFrame *from)
{
    av_frame_unref(to);
    if (av_frame_ref(to, from) < 0)
        vpvr_out_of_memory();
}

/* The pixels of an 8-bit planar frame, not copied. */
static inline struct vpvr_picture vpvr_frame_picture(const AVFrame *frame)
{
    return (struct vpvr_picture){
        .plane = {frame->data[0], frame->data[1], frame->data[2]},
        .stride = {frame->linesize[0], frame->linesize[1], frame->linesize[2]},
        .width = frame->width,
        .height = frame->height,
        .chroma = frame->format == AV_PIX_FMT_YUV422P ? VPVR_CHROMA_422 : VPVR_CHROMA_420,
    };
}

enum vpvr_scan {
    VPVR_SCAN_PROGRESSIVE,
    VPVR_SCAN_TOP_FIRST,
    VPVR_SCAN_BOTTOM_FIRST,
};

static inline enum vpvr_scan vpvr_frame_scan(const AVFrame *frame)
{
#ifdef AV_FRAME_FLAG_INTERLACED
    const bool interlaced = frame->flags & AV_FRAME_FLAG_INTERLACED;
    const bool top_first = frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST;
#else
    const bool interlaced = frame->interlaced_frame;
    const bool top_first = frame->top_field_first;
#endif
    if (!interlaced)
        return VPVR_SCAN_PROGRESSIVE;
    return top_first ? VPVR_SCAN_TOP_FIRST : VPVR_SCAN_BOTTOM_FIRST;
}

static inline void vpvr_frame_set_scan(AVFrame *frame, enum vpvr_scan scan)
{
#ifdef AV_FRAME_FLAG_INTERLACED
    frame->flags &= ~(AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST);
    frame->flags |= scan != VPVR_SCAN_PROGRESSIVE ? AV_FRAME_FLAG_INTERLACED : 0;
    frame->flags |= scan == VPVR_SCAN_TOP_FIRST ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0;
#else
    frame->interlaced_frame = scan != VPVR_SCAN_PROGRESSIVE;
    frame->top_field_first = scan == VPVR_SCAN_TOP_FIRST;
#endif
}

/* In the stream's time base; 0 if unknown. */
static inline int64_t vpvr_frame_duration(const AVFrame *frame)
{
#if LIBAVUTIL_VERSION_MAJOR >= 58
    return frame->duration;
#else
    return frame->pkt_duration;
#endif
}

#endif
