/* SPDX-License-Identifier: MIT */
/* Whole files and directories. */
#ifndef VPVR_BASE_FILES_H
#define VPVR_BASE_FILES_H

#include <vpvr/common.h>

#include "base/buffer.h"
#include "base/string_list.h"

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

/* The path, to free(), or NULL if nothing is there. */
VPVR_PRINTF(1, 2) char *vpvr_existing_path(const char *format, ...);

/* The path without its last part, to free(). */
char *vpvr_parent_directory(const char *path);

/* Adds the paths of what is in a directory, sorted, without hidden files. */
void vpvr_list_directory(const char *directory, struct vpvr_string_list *paths);

/* Each appends a file, or returns false if it cannot be read. */
bool vpvr_read_from(const char *directory, const char *name, struct vpvr_buffer *contents);
bool vpvr_read_lines_from(const char *directory, const char *name, struct vpvr_string_list *lines);

#endif
