/* SPDX-License-Identifier: MIT */
#include "base/buffer.h"

#include <stdlib.h>

#include "base/error.h"

uint8_t *vpvr_buffer_extend(struct vpvr_buffer *buffer, size_t length)
{
    if (!buffer->data || length > buffer->capacity - buffer->length) {
        buffer->capacity = VPVR_MAX(buffer->length + length + 64, buffer->capacity * 2);
        buffer->data = realloc(buffer->data, buffer->capacity);
        if (!buffer->data)
            vpvr_out_of_memory();
    }
    buffer->length += length;
    return buffer->data + buffer->length - length;
}

void vpvr_buffer_append(struct vpvr_buffer *buffer, const void *data, size_t length)
{
    if (length)
        memcpy(vpvr_buffer_extend(buffer, length), data, length);
}

void vpvr_buffer_fill(struct vpvr_buffer *buffer, uint8_t value, size_t length)
{
    memset(vpvr_buffer_extend(buffer, length), value, length);
}

void vpvr_buffer_printf(struct vpvr_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = vpvr_vformat(format, arguments);
    va_end(arguments);
    vpvr_buffer_append(buffer, text, strlen(text));
    free(text);
}

const char *vpvr_buffer_text(struct vpvr_buffer *buffer)
{
    *vpvr_buffer_extend(buffer, 1) = '\0';
    buffer->length--;
    return (const char *)buffer->data;
}

void vpvr_buffer_consume(struct vpvr_buffer *buffer, size_t length)
{
    length = VPVR_MIN(length, buffer->length);
    buffer->length -= length;
    if (length)
        memmove(buffer->data, buffer->data + length, buffer->length);
}

void vpvr_buffer_free(struct vpvr_buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct vpvr_buffer){0};
}
