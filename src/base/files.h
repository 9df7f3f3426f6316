/* SPDX-License-Identifier: MIT */
/* Whole files and directories. */
#ifndef VPVR_BASE_FILES_H
#define VPVR_BASE_FILES_H

#include <vpvr/common.h>

#include "base/buffer.h"

/* Appends to the buffer. */
bool vpvr_read_file(const char *path, struct vpvr_buffer *contents, struct vpvr_error *error);

/* Appends the result of one read(), and returns false at the end or on an error. */
bool vpvr_read_some(int descriptor, struct vpvr_buffer *buffer);

/* Waits as long as it takes, on a non-blocking descriptor too. Sets errno on failure. */
bool vpvr_write_all(int descriptor, const void *data, size_t length);

/* Closes it unless it is -1, and makes it -1. */
void vpvr_close(int *descriptor);

/* With its parents. */
bool vpvr_make_directory(const char *path, struct vpvr_error *error);

/* A file, or a directory with all that is in it. Links are not followed. */
void vpvr_remove_tree(const char *path);

/* The buffer as a string, valid until the buffer changes. */
const char *vpvr_buffer_text(struct vpvr_buffer *buffer);

#endif
