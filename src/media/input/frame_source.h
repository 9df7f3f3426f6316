/* SPDX-License-Identifier: MIT */
/* Every picture of a user's file, once each, whatever its timestamps say. */
#ifndef VPVR_MEDIA_INPUT_FRAME_SOURCE_H
#define VPVR_MEDIA_INPUT_FRAME_SOURCE_H

#include <vpvr/common.h>

struct vpvr_frame_source;

struct vpvr_frame_size {
    int32_t width;
    int32_t height;
};

/* Whether the name ends in ".yuv", ".i420" or ".nv12": raw 4:2:0, which needs a size. */
bool vpvr_frame_source_is_raw(const char *path);

/* `raw_size` is for such files. Any other is left to FFmpeg; "-" is standard input. */
struct vpvr_frame_source *vpvr_frame_source_open(const char *path, struct vpvr_frame_size raw_size,
                                                 struct vpvr_error *error);
void vpvr_frame_source_close(struct vpvr_frame_source *source);

/* Moves to the next picture and gives its size; false at the end. */
bool vpvr_frame_source_next(struct vpvr_frame_source *source, struct vpvr_frame_size *size);

/*
 * The current picture, scaled to an even size and 4:2:0; valid until the next call. A picture that
 * has that size, 4:2:0 and BT.601 video levels is not changed.
 */
bool vpvr_frame_source_get(struct vpvr_frame_source *source, struct vpvr_frame_size size,
                           struct vpvr_picture *picture, struct vpvr_error *error);

/* Makes a pipe read as ended. Safe in a signal handler. */
void vpvr_frame_source_cancel(struct vpvr_frame_source *source);

/* A message about the first damage in the file, or NULL. */
const char *vpvr_frame_source_problem(const struct vpvr_frame_source *source);

#endif
