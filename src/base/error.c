/* SPDX-License-Identifier: MIT */
#include "base/error.h"

#include <stdio.h>
#include <stdlib.h>

void vpvr_make_one_line(char *text)
{
    for (; *text; text++)
        if ((uint8_t)*text < ' ' || *text == 0x7f)
            *text = *text == '\t' ? ' ' : '?';
}

/* The released struct cannot grow, so its last bytes hold these. Every errno fits in one. */
enum {
    KIND_BYTE = sizeof(struct vpvr_error) - 2,
    ERRNO_BYTE,
};

enum vpvr_error_kind vpvr_error_kind(const struct vpvr_error *error)
{
    return error ? (uint8_t)error->text[KIND_BYTE] : VPVR_ERROR_OTHER;
}

int vpvr_error_errno(const struct vpvr_error *error)
{
    return error ? (uint8_t)error->text[ERRNO_BYTE] : 0;
}

void vpvr_error_set_kind(struct vpvr_error *error, enum vpvr_error_kind kind, int cause,
                         const char *format, ...)
{
    if (!error)
        return;
    /* Through a copy, so that an argument may be the old text. */
    struct vpvr_error next;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.text, KIND_BYTE, format, arguments);
    va_end(arguments);
    vpvr_make_one_line(next.text);
    next.text[KIND_BYTE] = (char)kind;
    next.text[ERRNO_BYTE] = (char)cause;
    *error = next;
}

void vpvr_out_of_memory(void)
{
    fputs("vpvr: out of memory\n", stderr);
    abort();
}

void *vpvr_alloc(size_t size)
{
    void *memory = calloc(1, size ? size : 1);
    if (!memory)
        vpvr_out_of_memory();
    return memory;
}

void *vpvr_grow(void *items, size_t count, size_t item_size)
{
    uint8_t *grown = reallocarray(items, count + 1, item_size);
    if (!grown)
        vpvr_out_of_memory();
    memset(grown + count * item_size, 0, item_size);
    return grown;
}

char *vpvr_vformat(const char *format, va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        vpvr_out_of_memory();
    return text;
}

char *vpvr_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = vpvr_vformat(format, arguments);
    va_end(arguments);
    return text;
}
