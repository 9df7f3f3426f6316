/* SPDX-License-Identifier: MIT */
/* What the program needs of an input beyond <vpvr/signal.h>. */
#ifndef VPVR_MEDIA_INPUT_INPUT_H
#define VPVR_MEDIA_INPUT_INPUT_H

#include <vpvr/signal.h>

#include "format/vbi/itv0.h"

/*
 * Ends a pipe as if its writer had closed it, so that no read waits any more. Other inputs never
 * stall, and play on. Safe in any thread and in a signal handler.
 */
void vpvr_input_cancel(struct vpvr_input *input);

/* The test signal for a board's unit, counted from 0. */
struct vpvr_input *vpvr_input_open_test(uint32_t unit);

/* Where in its file a frame of the signal comes from. Times are at 90 kHz. */
struct vpvr_input_place {
    uint64_t frame;    /* from 0 in each pass through the file */
    int64_t pts;       /* of its picture, in the file */
    int64_t time;      /* of that picture, in this pass */
    uint64_t position; /* of that picture or one soon after */
};

/* Fills in a frame's VBI lines. It runs in the input's thread, a few frames ahead of the card. */
typedef void vpvr_line_source(void *opaque, const struct vpvr_input_place *place,
                              struct vpvr_vbi_frame *lines);

/* The input's file if that is an MPEG program stream, or NULL. Only before the first frame. */
struct vpvr_input_file *vpvr_input_program_stream(struct vpvr_input *input);

/* Before the first frame, replaces all the lines that a file's signal would have. */
void vpvr_input_set_line_source(struct vpvr_input *input, vpvr_line_source *source, void *opaque);

/* The first caption's frame number, if it is over ten minutes in; otherwise 0. */
uint64_t vpvr_input_late_captions(const struct vpvr_input *input);

#endif
