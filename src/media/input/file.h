/* SPDX-License-Identifier: MIT */
/* The bytes of a local file or a pipe, for libavformat. A wait on a pipe can be cancelled. */
#ifndef VPVR_MEDIA_INPUT_FILE_H
#define VPVR_MEDIA_INPUT_FILE_H

#include <libavformat/avio.h>
#include <stdatomic.h>
#include <vpvr/common.h>

struct vpvr_input_file {
    AVIOContext *io;
    bool is_pipe;  /* it can be read only once */
    bool has_data; /* a byte has been read */
    int failure;   /* the errno of a read that failed, or 0 */
    atomic_bool cancelled;

    int descriptor;
    int wake; /* becomes readable on a cancel */
    bool seekable;
};

/* "-" is standard input. The struct must stay where it is, and be closed even after a failure. */
bool vpvr_input_file_open(struct vpvr_input_file *file, const char *path, struct vpvr_error *error);
void vpvr_input_file_close(struct vpvr_input_file *file);

/* Makes a new `io` at the first byte. Not for pipes. */
void vpvr_input_file_restart(struct vpvr_input_file *file);

/* Makes a pipe read as ended. Safe in any thread and in a signal handler. */
void vpvr_input_file_cancel(struct vpvr_input_file *file);

#endif
