/* SPDX-License-Identifier: MIT */
/* What writer.c needs of each kind of file. */
#ifndef VPVR_MEDIA_OUTPUT_WRITER_BACKEND_H
#define VPVR_MEDIA_OUTPUT_WRITER_BACKEND_H

#include "base/buffer.h"
#include "base/output_file.h"
#include "chip/standard.h"
#include "media/ffmpeg.h"

/* Free bytes before a frame's pixels, so that a backend can write a header with them at once. */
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
    const char *path;      /* for messages only */
    const char *extension; /* with its dot, in lower case */
    struct vpvr_output_file *file;
    struct vpvr_writer_format format;
};

/* A picture to write `repeats` times, perhaps 0, and the audio since the previous one. */
struct vpvr_writer_frame {
    struct vpvr_picture picture; /* its planes lie one after the other, with no padding */
    size_t picture_size;
    uint32_t repeats;
    struct vpvr_buffer audio;
};

struct vpvr_writer_backend {
    bool last_frame_only;
    bool (*handles)(const char *extension);
    /* Optional. Fails early, before the file is made, if `start` would. */
    bool (*check)(const struct vpvr_writer_target *target, struct vpvr_error *error);

    /* Returns the state for the calls below, or NULL. The target outlives it. */
    void *(*start)(const struct vpvr_writer_target *target, struct vpvr_error *error);
    bool (*write)(void *state, const struct vpvr_writer_frame *item, struct vpvr_error *error);
    bool (*finish)(void *state, struct vpvr_error *error); /* optional */
    void (*release)(void *state);
};

extern const struct vpvr_writer_backend vpvr_writer_raw, vpvr_writer_still, vpvr_writer_container;

/* The sample aspect ratio with which a frame of any size fills the screen. */
static inline AVRational vpvr_writer_pixel_aspect(const struct vpvr_writer_format *format)
{
    return av_div_q(format->wide ? (AVRational){16, 9} : (AVRational){4, 3},
                    (AVRational){format->width, format->height});
}

#endif
