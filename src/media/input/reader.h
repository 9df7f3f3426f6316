/* SPDX-License-Identifier: MIT */
/* Demultiplexes and decodes a user's file: its pictures and its audio, as the file has them. */
#ifndef VPVR_MEDIA_INPUT_READER_H
#define VPVR_MEDIA_INPUT_READER_H

#include "media/ffmpeg.h"

/* Time units in a second. The usual frame and sample periods are whole numbers of them. */
#define VPVR_READER_TIME_BASE INT64_C(705600000)

enum vpvr_track {
    VPVR_TRACK_VIDEO, /* cover art does not count */
    VPVR_TRACK_AUDIO,
    VPVR_TRACK_COUNT,
};

/* A frame's time in the file, which may start anywhere and jump. A missing PTS is filled in. */
struct vpvr_timing {
    int64_t pts;
    int64_t duration;
    int64_t position; /* of the packet that the decoder took last */
};

struct vpvr_input_file;
struct vpvr_reader;

/* `path` is a local file, never a URL, or "-". It has at least one of the wanted tracks. */
struct vpvr_reader *vpvr_reader_open(const char *path, bool want_audio, struct vpvr_error *error);
void vpvr_reader_close(struct vpvr_reader *reader);

/* The path, or "standard input". */
const char *vpvr_reader_name(const struct vpvr_reader *reader);
bool vpvr_reader_has(const struct vpvr_reader *reader, enum vpvr_track track);
bool vpvr_reader_is_pipe(const struct vpvr_reader *reader);

/*
 * Replaces `frame` with a track's next one, skipping damage. A picture carries the file's sample
 * aspect ratio and display matrix. False at the end, and for audio also while too much unread video
 * lies before it, so the caller keeps the tracks roughly in step.
 */
bool vpvr_reader_read(struct vpvr_reader *reader, enum vpvr_track which, AVFrame *frame,
                      struct vpvr_timing *timing);

/* Whether a frame at `pts`, after the frame `before`, is a discontinuity and not a pause. */
bool vpvr_reader_is_discontinuity(const struct vpvr_reader *reader, struct vpvr_timing before,
                                  int64_t pts);

/* Whether the last video packet demuxed is within ten seconds of `time`. */
bool vpvr_reader_video_is_near(const struct vpvr_reader *reader, int64_t time);

/* Back to the start. Not for pipes. A failure sets the problem, and ends both tracks. */
void vpvr_reader_restart(struct vpvr_reader *reader);

/* Makes a pipe read as ended. Safe in any thread and in a signal handler. */
void vpvr_reader_cancel(struct vpvr_reader *reader);

/* The file, if it is an MPEG program stream, which can be read a second time; otherwise NULL. */
struct vpvr_input_file *vpvr_reader_program_stream(struct vpvr_reader *reader);

/*
 * The first text given to vpvr_reader_warn() and a warning of HDR, or NULL. A text that was
 * returned never changes.
 */
const char *vpvr_reader_problem(const struct vpvr_reader *reader);
void vpvr_reader_warn(struct vpvr_reader *reader, const char *what);

#endif
