/* SPDX-License-Identifier: MIT */
/* The formats in which kernels and modules are compressed: xz, zstd and gzip. */
#ifndef VPVR_VM_KERNEL_COMPRESSION_H
#define VPVR_VM_KERNEL_COMPRESSION_H

#include <vpvr/common.h>

#include "base/buffer.h"

struct vpvr_compression {
    const char *magic;
    const char *command;
    size_t size_suffix; /* bytes that a kernel's build adds after the stream */
};

/* NULL if the data starts as none of them does. */
const struct vpvr_compression *vpvr_compression_of(const uint8_t *data, size_t length);

/* Appends a file, decompressed if it is compressed. */
bool vpvr_read_decompressed(const char *path, int cancel, struct vpvr_buffer *contents,
                            struct vpvr_error *error);

#endif
