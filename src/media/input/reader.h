/* SPDX-License-Identifier: MIT */
/* Demultiplexes and decodes a user's file: its pictures and its audio, as the file has them. */
#ifndef VPVR_MEDIA_INPUT_READER_H
#define VPVR_MEDIA_INPUT_READER_H

#include "media/ffmpeg.h"

/* The reader's unit of time, which divides the usual frame and sample periods exactly. */
#define VPVR_READER_SECOND INT64_C(705600000)

enum vpvr_track {
    VPVR_TRACK_VIDEO, /* cover art does not count */
    VPVR_TRACK_AUDIO,
    VPVR_TRACK_COUNT,
};

enum vpvr_read_result {
    VPVR_READ_FRAME,
    VPVR_READ_END,
    VPVR_READ_LATER, /* audio only: there is none nearby, so read more video first */
};

/* The file's own timestamps, which may start anywhere and jump. Missing ones are filled in. */
struct vpvr_span {
    int64_t start;
    int64_t length;
};

struct vpvr_reader;

/* `path` is a local file, never a URL, or "-". It has at least one of the wanted tracks. */
struct vpvr_reader *vpvr_reader_open(const char *path, bool want_audio, struct vpvr_error *error);
void vpvr_reader_close(struct vpvr_reader *reader);

/* The path, or "standard input". */
const char *vpvr_reader_name(const struct vpvr_reader *reader);
bool vpvr_reader_has(const struct vpvr_reader *reader, enum vpvr_track track);
bool vpvr_reader_is_pipe(const struct vpvr_reader *reader);

/*
 * Replaces `frame` with a track's next one, skipping damage. A picture carries the file's pixel
 * aspect and display matrix. The caller keeps the tracks roughly in step.
 */
enum vpvr_read_result vpvr_reader_read(struct vpvr_reader *reader, enum vpvr_track which,
                                       AVFrame *frame, struct vpvr_span *span);

/* Whether a frame at `start`, after one at `before`, is a break in the clock and not a pause. */
bool vpvr_reader_is_jump(const struct vpvr_reader *reader, struct vpvr_span before, int64_t start);

/* Whether the video around the place now being read in the file has about this time. */
bool vpvr_reader_video_is_near(const struct vpvr_reader *reader, int64_t time);

/* Back to the start. Not for pipes. After a failure, which is noted, both tracks have ended. */
void vpvr_reader_restart(struct vpvr_reader *reader);

/* Ends a pipe here and now. Safe in any thread and in a signal handler. */
void vpvr_reader_cancel(struct vpvr_reader *reader);

/* The first problem noted, or NULL. Once there is a text, it never changes. */
const char *vpvr_reader_problem(const struct vpvr_reader *reader);
void vpvr_reader_note(struct vpvr_reader *reader, const char *what);

#endif
