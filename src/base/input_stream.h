/* SPDX-License-Identifier: MIT */
/* A file or pipe, read once from start to end through a window that can look ahead. */
#ifndef VPVR_BASE_INPUT_STREAM_H
#define VPVR_BASE_INPUT_STREAM_H

#include <vpvr/common.h>

#include "base/buffer.h"

struct vpvr_input_stream {
    char *name;      /* for messages */
    int64_t length;  /* of a regular file, or -1 */
    uint64_t offset; /* of the window */
    const uint8_t *data;
    size_t size;
    bool at_end; /* the window reaches the end */

    int descriptor;
    struct vpvr_buffer buffer;
};

/* "-" is standard input. After a failure there is nothing to close. */
bool vpvr_input_stream_open(struct vpvr_input_stream *stream, const char *path,
                            struct vpvr_error *error);
void vpvr_input_stream_close(struct vpvr_input_stream *stream);

/* Widens the window to at least `size` bytes, or to the end. It may move. */
bool vpvr_input_stream_fill(struct vpvr_input_stream *stream, size_t size,
                            struct vpvr_error *error);

/*
 * For the handler of a signal by which the user stops the program: from now on, a wait for a pipe
 * that is interrupted counts as its end.
 */
void vpvr_input_streams_stop(void);

/* At most the window's size. */
static inline void vpvr_input_stream_skip(struct vpvr_input_stream *stream, size_t count)
{
    stream->offset += count;
    stream->data += count;
    stream->size -= count;
}

#endif
