/* SPDX-License-Identifier: MIT */
/*
 * Files in the directory that a guest can write. It may have put a link or a FIFO under any name
 * there, so only regular files are read, and only new ones written.
 */
#ifndef VPVR_CHECK_GUEST_FILES_H
#define VPVR_CHECK_GUEST_FILES_H

#include <vpvr/common.h>

#include "base/buffer.h"

/* The guest names no path: each file has a number. */
bool vpvr_guest_file_read(const char *directory, uint32_t number, struct vpvr_buffer *contents,
                          struct vpvr_error *error);
bool vpvr_guest_file_write(const char *directory, uint32_t number,
                           const struct vpvr_buffer *contents, struct vpvr_error *error);

#endif
