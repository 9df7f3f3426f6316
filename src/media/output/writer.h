/* SPDX-License-Identifier: MIT */
/* Writes frames to the kind of file that its name asks for, on a thread of its own. */
#ifndef VPVR_MEDIA_OUTPUT_WRITER_H
#define VPVR_MEDIA_OUTPUT_WRITER_H

#include <vpvr/signal.h>

struct vpvr_writer;

/*
 * ".y4m" and "-" give YUV4MPEG2; ".yuv", ".i420" and ".nv12" bare pixels; a picture's extension
 * the last frame; and any other that FFmpeg knows video with audio.
 *
 * The first frame that is not black and silent sets the size, chroma, rate and field order, and
 * whether there is audio. Frames of another shape or rate are converted.
 */
struct vpvr_writer *vpvr_writer_open(const char *path, struct vpvr_error *error);

/* Before the first frame: it is to be shown at 16:9, not 4:3. */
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
 * Both free the handle. A writer that failed or was discarded leaves an older file of its name as
 * it was. To close one without frames is a failure.
 */
bool vpvr_writer_close(struct vpvr_writer *writer, struct vpvr_error *error);

/* After a failure that `error` describes: keeps what there is, beside any older file, and adds
 * where. */
void vpvr_writer_salvage(struct vpvr_writer *writer, struct vpvr_error *error);
void vpvr_writer_discard(struct vpvr_writer *writer);

#endif
