/* SPDX-License-Identifier: MIT */
#include "media/input/frame_source.h"

#include <inttypes.h>
#include <libavutil/imgutils.h>
#include <stdlib.h>
#include <strings.h>

#include "base/input_stream.h"
#include "media/input/fit_picture.h"
#include "media/input/reader.h"

struct vpvr_frame_source {
    struct vpvr_reader *reader; /* NULL for raw video */
    struct vpvr_input_stream raw;
    enum AVPixelFormat raw_format;
    struct vpvr_frame_size raw_size;
    struct vpvr_error raw_problem;

    AVFrame *frame;
    AVFrame *fitted;
    struct vpvr_picture_fitter fitter;
};

static enum AVPixelFormat raw_format(const char *path)
{
    const char *dot = strrchr(path, '.');
    if (dot && (strcasecmp(dot, ".yuv") == 0 || strcasecmp(dot, ".i420") == 0))
        return AV_PIX_FMT_YUV420P;
    return dot && strcasecmp(dot, ".nv12") == 0 ? AV_PIX_FMT_NV12 : AV_PIX_FMT_NONE;
}

bool vpvr_frame_source_is_raw(const char *path)
{
    return raw_format(path) != AV_PIX_FMT_NONE;
}

struct vpvr_frame_source *vpvr_frame_source_open(const char *path, struct vpvr_frame_size raw_size,
                                                 struct vpvr_error *error)
{
    vpvr_ffmpeg_quiet();
    struct vpvr_frame_source *source = vpvr_alloc(sizeof *source);
    source->raw_format = raw_format(path);
    source->raw_size = raw_size;
    if (source->raw_format == AV_PIX_FMT_NONE
            ? !(source->reader = vpvr_reader_open(path, false, error))
            : !vpvr_input_stream_open(&source->raw, path, error)) {
        free(source);
        return NULL;
    }
    source->frame = vpvr_frame_new();
    source->fitted = vpvr_frame_new();
    return source;
}

void vpvr_frame_source_close(struct vpvr_frame_source *source)
{
    if (!source)
        return;
    if (source->reader)
        vpvr_reader_close(source->reader);
    else
        vpvr_input_stream_close(&source->raw);
    vpvr_picture_fitter_free(&source->fitter);
    av_frame_free(&source->frame);
    av_frame_free(&source->fitted);
    free(source);
}

static bool read_raw(struct vpvr_frame_source *source)
{
    struct vpvr_input_stream *stream = &source->raw;
    const enum AVPixelFormat format = source->raw_format;
    const int32_t width = source->raw_size.width, height = source->raw_size.height;
    const size_t size = (size_t)av_image_get_buffer_size(format, width, height, 1);
    if (!vpvr_input_stream_fill(stream, size, &source->raw_problem) || !stream->size)
        return false;
    if (stream->size < size)
        return vpvr_fail_as(&source->raw_problem, DATA,
                            "%s: left out the last frame, at offset %" PRIu64
                            ", which has %zu of %zu bytes; is the size %dx%d right?",
                            stream->name, stream->offset, stream->size, size, width, height);

    AVFrame *frame = source->frame;
    vpvr_frame_reset(frame, format, width, height);
    uint8_t *planes[4];
    int strides[4];
    av_image_fill_arrays(planes, strides, stream->data, format, width, height, 1);
    const uint8_t *from[4] = {planes[0], planes[1], planes[2]};
    av_image_copy(frame->data, frame->linesize, from, strides, format, width, height);
    vpvr_input_stream_skip(stream, size);
    return true;
}

bool vpvr_frame_source_next(struct vpvr_frame_source *source, struct vpvr_frame_size *size)
{
    if (source->reader ? !vpvr_reader_read(source->reader, VPVR_TRACK_VIDEO, source->frame,
                                           &(struct vpvr_timing){0})
                       : !read_raw(source))
        return false;
    *size = (struct vpvr_frame_size){source->frame->width, source->frame->height};
    return true;
}

bool vpvr_frame_source_get(struct vpvr_frame_source *source, struct vpvr_frame_size size,
                           struct vpvr_picture *picture, struct vpvr_error *error)
{
    AVFrame *frame = source->frame;
    /* Every line must stay in place, and vpvr_fit_picture() moves those of a bottom-first frame. */
    if (vpvr_frame_scan(frame) == VPVR_SCAN_BOTTOM_FIRST)
        vpvr_frame_set_scan(frame, VPVR_SCAN_TOP_FIRST);
    if (!vpvr_fit_picture(&source->fitter, source->fitted, frame, size.width, size.height))
        return vpvr_fail_as(error, DATA, "cannot convert a picture of %dx%d to %dx%d", frame->width,
                            frame->height, size.width, size.height);
    *picture = vpvr_frame_picture(source->fitted);
    return true;
}

void vpvr_frame_source_cancel(struct vpvr_frame_source *source)
{
    /* A raw file needs nothing, because the signal interrupts its read(). */
    if (source->reader)
        vpvr_reader_cancel(source->reader);
}

const char *vpvr_frame_source_problem(const struct vpvr_frame_source *source)
{
    if (source->reader)
        return vpvr_reader_problem(source->reader);
    return source->raw_problem.text[0] ? source->raw_problem.text : NULL;
}
