/* SPDX-License-Identifier: MIT */
/*
 * The archive format of an initramfs. Archives may follow one another, and a directory must come
 * before what is in it. Paths are absolute.
 */
#ifndef VPVR_VM_KERNEL_CPIO_H
#define VPVR_VM_KERNEL_CPIO_H

#include "base/buffer.h"

void vpvr_cpio_directory(struct vpvr_buffer *archive, const char *path);
void vpvr_cpio_file(struct vpvr_buffer *archive, const char *path, const void *data, size_t length);
void vpvr_cpio_program(struct vpvr_buffer *archive, const char *path, const void *data,
                       size_t length);
/* A file of strings, each ended by a zero byte. `strings` ends with NULL, or is NULL. */
void vpvr_cpio_list(struct vpvr_buffer *archive, const char *path, char *const *strings);
void vpvr_cpio_end(struct vpvr_buffer *archive);

#endif
