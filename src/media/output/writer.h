/* SPDX-License-Identifier: MIT */
/* Writes frames to the kind of file that its name asks for, on a thread of its own. */
#ifndef VPVR_MEDIA_OUTPUT_WRITER_H
#define VPVR_MEDIA_OUTPUT_WRITER_H

#include <vpvr/signal.h>

struct vpvr_writer;

/*
 * ".y4m" and "-" give YUV4MPEG2; ".yuv", ".i420" and ".nv12" raw video; a picture's extension the
 * last frame; and any other that FFmpeg knows, video with audio. The first frame that is not black
 * and silent sets the size, chroma, rate and field order, and whether there is audio. Later frames
 * are converted to match.
 */
struct vpvr_writer *vpvr_writer_open(const char *path, struct vpvr_error *error);

/* Marks the file as 16:9, not 4:3. Call it before the first frame. */
void vpvr_writer_mark_wide(struct vpvr_writer *writer);

/* False if vpvr_writer_put() would have to wait for the disk or a codec. */
bool vpvr_writer_ready(struct vpvr_writer *writer);

/*
 * Takes any size, 4:2:0 or 4:2:2. A failure shows a few frames late; after it all calls fail,
 * and so does the close.
 */
bool vpvr_writer_put(struct vpvr_writer *writer, const struct vpvr_tv_frame *frame,
                     struct vpvr_error *error);

/*
 * These three free the handle. Only a successful close replaces an older file of the same name. To
 * close a writer that has no frames is a failure.
 */
bool vpvr_writer_close(struct vpvr_writer *writer, struct vpvr_error *error);

/* Keeps the frames so far, as vpvr_output_file_salvage() does, and adds their path to `error`. */
void vpvr_writer_salvage(struct vpvr_writer *writer, struct vpvr_error *error);
void vpvr_writer_discard(struct vpvr_writer *writer);

#endif
