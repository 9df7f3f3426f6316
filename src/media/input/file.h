/* SPDX-License-Identifier: MIT */
/* The bytes of a local file or a pipe, for libavformat. A wait on a pipe can be cancelled. */
#ifndef VPVR_MEDIA_INPUT_FILE_H
#define VPVR_MEDIA_INPUT_FILE_H

#include <stdatomic.h>
#include <vpvr/common.h>

struct vpvr_input_file {
    struct AVIOContext *io;
    bool is_pipe;  /* it can be read only once */
    bool has_data; /* a byte has been read */
    int failure;   /* the errno of a read that failed, or 0 */
    atomic_bool cancelled;

    int descriptor;
    int wake; /* becomes readable on a cancel */
    bool seekable;

    /* A pipe's bytes are kept in a file in memory, so that a second reader can have them too. */
    struct {
        int descriptor;               /* -1 if they are not */
        int64_t freed, taken, length; /* `taken` is how far libavformat has read */
        bool in_use, complete;
    } spool;
};

/* "-" is standard input. The struct must stay where it is, and be closed even after a failure. */
bool vpvr_input_file_open(struct vpvr_input_file *file, const char *path, struct vpvr_error *error);
void vpvr_input_file_close(struct vpvr_input_file *file);

/* Makes a new `io` at the first byte. Not for pipes. */
void vpvr_input_file_restart(struct vpvr_input_file *file);

/* A name by which the same bytes can be opened again, or NULL. The caller frees it. */
char *vpvr_input_file_second_name(const struct vpvr_input_file *file);

/*
 * Makes a pipe's second name hold the bytes from `from` to `to`, and perhaps no earlier ones.
 * Returns how long it is, or -1 if this is no pipe.
 */
int64_t vpvr_input_file_spool(struct vpvr_input_file *file, int64_t from, int64_t to);

/* There will be no second reader. Not after vpvr_input_file_spool(). */
void vpvr_input_file_end_spool(struct vpvr_input_file *file);

/* Makes a pipe read as ended. Safe in any thread and in a signal handler. */
void vpvr_input_file_cancel(struct vpvr_input_file *file);

#endif
