/* SPDX-License-Identifier: MIT */
#ifndef VPVR_BASE_ERROR_H
#define VPVR_BASE_ERROR_H

#include <stdarg.h>
#include <vpvr/common.h>

#include "base/util.h"

/* Hides control characters, which a message may have quoted from a user's file or argument. */
void vpvr_make_one_line(char *text);

VPVR_PRINTF(2, 3) void vpvr_error_set(struct vpvr_error *error, const char *format, ...);

/* Describes a failure and yields false: `return vpvr_fail(error, "cannot open %s", path);` */
#define vpvr_fail(...) (vpvr_error_set(__VA_ARGS__), false)

/* Zeroed memory for one of our own bounded structures. Aborts if the machine has none left. */
__attribute__((returns_nonnull, malloc)) void *vpvr_alloc(size_t size);

/* Adds one zeroed item to an array of `count`, which may move. Aborts likewise. */
__attribute__((returns_nonnull)) void *vpvr_grow(void *items, size_t count, size_t item_size);

/* A formatted string to free(). Aborts likewise. */
__attribute__((returns_nonnull)) VPVR_PRINTF(1, 2) char *vpvr_format(const char *format, ...);
__attribute__((returns_nonnull))
VPVR_PRINTF(1, 0) char *vpvr_vformat(const char *format, va_list arguments);

_Noreturn void vpvr_out_of_memory(void);

#endif
