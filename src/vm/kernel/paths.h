/* SPDX-License-Identifier: MIT */
/* Small questions about the files that a kernel consists of. */
#ifndef VPVR_VM_KERNEL_PATHS_H
#define VPVR_VM_KERNEL_PATHS_H

#include "base/buffer.h"
#include "base/string_list.h"

bool vpvr_starts_with(const char *text, const char *start);
bool vpvr_ends_with(const char *text, const char *end);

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
