/* SPDX-License-Identifier: MIT */
/* A growing run of bytes. All zeros is an empty one. */
#ifndef VPVR_BASE_BUFFER_H
#define VPVR_BASE_BUFFER_H

#include "base/util.h"

struct vpvr_buffer {
    uint8_t *data;
    size_t length;
    size_t capacity;
};

/* Adds `length` unset bytes and returns the first. Earlier pointers into it become stale. */
__attribute__((returns_nonnull)) uint8_t *vpvr_buffer_extend(struct vpvr_buffer *buffer,
                                                             size_t length);
void vpvr_buffer_append(struct vpvr_buffer *buffer, const void *data, size_t length);
void vpvr_buffer_fill(struct vpvr_buffer *buffer, uint8_t value, size_t length);
/* Appends text, without its final zero. */
VPVR_PRINTF(2, 3) void vpvr_buffer_printf(struct vpvr_buffer *buffer, const char *format, ...);
/* The buffer as a string, valid until the buffer changes. */
const char *vpvr_buffer_text(struct vpvr_buffer *buffer);
/* Removes bytes from the front. */
void vpvr_buffer_consume(struct vpvr_buffer *buffer, size_t length);
void vpvr_buffer_free(struct vpvr_buffer *buffer);

#endif
