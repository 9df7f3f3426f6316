/* SPDX-License-Identifier: MIT */
/* A card's input (callbacks, a file or the test signal) and the TV on its output. */
#ifndef VPVR_SIGNAL_H
#define VPVR_SIGNAL_H

#include <vpvr/common.h>

/* One frame's worth of signal. The card owns this struct, and later versions may extend it. */
struct vpvr_signal_frame {
    /* Set by the card. */
    enum vpvr_standard standard;
    int16_t *sound;     /* for the source to fill: left and right in turn, at VPVR_SOUND_RATE */
    size_t sound_count; /* in pairs */

    /* Set by the source, and valid until its next call. */
    struct vpvr_picture picture;     /* 4:2:0, in the standard's size, top field first */
    bool interlaced;                 /* the two fields show different moments */
    const struct vpvr_vbi_line *vbi; /* in order of field and line */
    size_t vbi_count;
};

struct vpvr_signal {
    size_t size;
    void *opaque;
    /* Gives the next frame. False means no signal: the card records black and silence. */
    bool (*read)(void *opaque, struct vpvr_signal_frame *frame);
    /* Optional. Called when the driver initialises the input, as it does before a capture. */
    void (*rewind)(void *opaque);
    /* Optional. False if `read` would have to wait; see vpvr_card_try_advance(). */
    bool (*ready)(void *opaque, enum vpvr_standard standard);
};

/* One frame of the TV output. The card owns it, and later versions may extend it. */
struct vpvr_tv_frame {
    enum vpvr_standard standard;
    struct vpvr_picture picture; /* 4:2:2, in the standard's size, both fields woven */
    bool bottom_field_first;
    const int16_t *sound; /* left and right in turn, at VPVR_SOUND_RATE */
    size_t sound_count;   /* in pairs */
};

/* What is plugged into a PVR-350's output. Without one the card spends no time on drawing. */
struct vpvr_tv {
    size_t size;
    void *opaque;
    /* At the end of each frame, which lasts only for the call. */
    void (*show)(void *opaque, const struct vpvr_tv_frame *frame);
    /* Optional. False if `show` would have to wait; see vpvr_card_try_advance(). */
    bool (*ready)(void *opaque);
};

/* A ready-made signal. */
struct vpvr_input;

/*
 * Opens any file that FFmpeg reads ("-" is standard input), fitted to the TV standard in size,
 * rate and audio, and looped. A NULL path gives the test signal.
 */
VPVR_API struct vpvr_input *vpvr_input_open(const char *path, struct vpvr_error *error);
VPVR_API void vpvr_input_close(struct vpvr_input *input);

/*
 * Puts an SCC file's captions on the signal while it is NTSC, or a T42 file's teletext while it is
 * PAL, once through from each rewind. A NULL path takes them off; a failure changes nothing.
 */
VPVR_API bool vpvr_input_set_captions(struct vpvr_input *input, const char *path,
                                      struct vpvr_error *error);
VPVR_API bool vpvr_input_set_teletext(struct vpvr_input *input, const char *path,
                                      struct vpvr_error *error);

/* For vpvr_card_set_signal(). Valid until the input is closed. */
VPVR_API const struct vpvr_signal *vpvr_input_signal(struct vpvr_input *input);

/* Frames read since the last rewind. */
VPVR_API uint64_t vpvr_input_frames(const struct vpvr_input *input);

/* Whether the last frame has been read at least once since the last rewind. */
VPVR_API bool vpvr_input_played_through(const struct vpvr_input *input);

/* The source's width over its height, as it is meant to be shown. */
VPVR_API double vpvr_input_aspect(const struct vpvr_input *input);

/* What went wrong first while reading, such as a damaged stretch; NULL if nothing did. */
VPVR_API const char *vpvr_input_problem(const struct vpvr_input *input);

#endif
