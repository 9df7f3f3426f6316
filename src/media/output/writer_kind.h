/* SPDX-License-Identifier: MIT */
/* The kinds of file behind writer.h. */
#ifndef VPVR_MEDIA_OUTPUT_WRITER_KIND_H
#define VPVR_MEDIA_OUTPUT_WRITER_KIND_H

#include <libavutil/rational.h>

#include "base/buffer.h"
#include "base/output_file.h"
#include "chip/standard.h"

/* Bytes before a frame's pixels that a writer may use, to write a header with them at once. */
#define VPVR_WRITER_HEADROOM 64

struct vpvr_writer_format {
    enum vpvr_standard standard;
    int32_t width;
    int32_t height;
    enum vpvr_chroma chroma;
    bool bottom_field_first;
    bool wide; /* 16:9 rather than 4:3 */
    bool has_audio;
};

struct vpvr_writer_target {
    const char *path;   /* for messages only */
    const char *sample; /* a plain name with the same extension, in lower case */
    struct vpvr_output_file *file;
    struct vpvr_writer_format format;
};

/* A picture shown so many times, perhaps none, and the audio that follows the last span's. */
struct vpvr_writer_span {
    struct vpvr_picture picture; /* its planes lie one after the other, with no padding */
    size_t picture_size;
    uint32_t repeats;
    struct vpvr_buffer audio;
};

struct vpvr_writer_kind {
    bool last_frame_only;
    bool (*claims)(const char *sample);
    /* Optional. Foresees a failure, before there is a file. */
    bool (*check)(const struct vpvr_writer_target *target, struct vpvr_error *error);

    /* The target outlives the writer that this returns. */
    void *(*start)(const struct vpvr_writer_target *target, struct vpvr_error *error);
    bool (*write)(void *writer, const struct vpvr_writer_span *span, struct vpvr_error *error);
    bool (*finish)(void *writer, struct vpvr_error *error); /* optional */
    void (*release)(void *writer);
};

extern const struct vpvr_writer_kind vpvr_writer_raw, vpvr_writer_still, vpvr_writer_container;

static inline AVRational vpvr_writer_rate(const struct vpvr_writer_format *format)
{
    return format->standard == VPVR_STANDARD_PAL ? (AVRational){25, 1} : (AVRational){30000, 1001};
}

/* A frame of any size fills a 4:3 screen. */
static inline AVRational vpvr_writer_pixel_aspect(const struct vpvr_writer_format *format)
{
    return av_div_q(format->wide ? (AVRational){16, 9} : (AVRational){4, 3},
                    (AVRational){format->width, format->height});
}

#endif
