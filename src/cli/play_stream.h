/* SPDX-License-Identifier: MIT */
/* The file or pipe that `play` reads. Its start is probed first, and kept to be played too. */
#ifndef VPVR_CLI_PLAY_STREAM_H
#define VPVR_CLI_PLAY_STREAM_H

#include <vpvr/playback.h>

#include "base/buffer.h"
#include "cli/play_scan.h"
#include "format/mpeg/probe.h"

struct cli_stream {
    const char *name; /* the path, or "standard input" */
    struct vpvr_probe probe;

    /* Optional. Called now and then while a pipe is empty; false ends the stream. */
    bool (*keep_waiting)(void *opaque);
    void *opaque;

    int descriptor;
    bool ended;
    bool at_real_end; /* and not ended by the user */
    struct vpvr_buffer start;
    size_t replayed; /* bytes of `start` */
    struct cli_scan *scan;
};

/* Fails, with nothing to close, unless the chip can play it. "-" is standard input. */
bool cli_stream_open(struct cli_stream *stream, const char *path, struct vpvr_error *error);
void cli_stream_close(struct cli_stream *stream);

/* Takes a cli_stream. Ctrl-C ends a wait for a pipe, and the stream with it. */
vpvr_stream_reader cli_stream_read;

/* Warns of damage and of what the chip could not play, in as much as was read. */
void cli_stream_warn(struct cli_stream *stream);

/* Width over height of the screen that the stream was made for. */
double cli_stream_aspect(const struct cli_stream *stream);

#endif
