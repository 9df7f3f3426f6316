/* SPDX-License-Identifier: MIT */
#ifndef VPVR_BASE_ERROR_H
#define VPVR_BASE_ERROR_H

#include <stdarg.h>
#include <vpvr/common.h>

#include "base/util.h"

/* Hides control characters, which a message may have quoted from a user's file or argument. */
void vpvr_make_one_line(char *text);

VPVR_PRINTF(4, 5)
void vpvr_error_set_kind(struct vpvr_error *error, enum vpvr_error_kind kind, int cause,
                         const char *format, ...);
#define vpvr_error_set(error, ...) vpvr_error_set_kind(error, VPVR_ERROR_OTHER, 0, __VA_ARGS__)

/* Describes a failure and yields false: `return vpvr_fail(error, "cannot open %s", path);` */
#define vpvr_fail(...) (vpvr_error_set(__VA_ARGS__), false)
/* The same with a kind, such as DATA, which every failure of a public function should have. */
#define vpvr_fail_as(error, kind, ...) \
    (vpvr_error_set_kind(error, VPVR_ERROR_##kind, 0, __VA_ARGS__), vpvr_failed())
#define vpvr_fail_errno(error, cause, ...) \
    (vpvr_error_set_kind(error, VPVR_ERROR_SYSTEM, cause, __VA_ARGS__), vpvr_failed())
/* With the kind of an inner error, which may be `error` itself. */
#define vpvr_fail_like(error, inner, ...)                                                      \
    (vpvr_error_set_kind(error, vpvr_error_kind(inner), vpvr_error_errno(inner), __VA_ARGS__), \
     vpvr_failed())

/* A call, so that the compiler does not mind if the value goes unused. */
static inline bool vpvr_failed(void)
{
    return false;
}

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
