/* SPDX-License-Identifier: MIT */
/* Small tools that every layer uses. */
#ifndef VPVR_BASE_UTIL_H
#define VPVR_BASE_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define VPVR_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define VPVR_MIN(a, b) ((a) < (b) ? (a) : (b))
#define VPVR_MAX(a, b) ((a) > (b) ? (a) : (b))
#define VPVR_BIT(n) (UINT32_C(1) << (n))
#define VPVR_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))

/* Card time counts nanoseconds. */
#define VPVR_US UINT64_C(1000)
#define VPVR_MS UINT64_C(1000000)
#define VPVR_SECOND UINT64_C(1000000000)

static inline int32_t vpvr_clamp(int32_t value, int32_t low, int32_t high)
{
    return value < low ? low : value > high ? high : value;
}

static inline size_t vpvr_round_up(size_t value, size_t step)
{
    return (value + step - 1) / step * step;
}

/* `count` bits of `word`, from bit `low` up. */
static inline uint32_t vpvr_bits(uint32_t word, uint32_t low, uint32_t count)
{
    return (word >> low) & (UINT32_MAX >> (32 - count));
}

/* The rest of the text if it starts with the prefix, or NULL. */
static inline const char *vpvr_after(const char *text, const char *prefix)
{
    const size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

static inline bool vpvr_ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* Copies a public struct that starts with its size, zeroing what the caller's version lacks. */
static inline void vpvr_copy_sized(void *to, size_t to_size, const void *from)
{
    memset(to, 0, to_size);
    if (from)
        memcpy(to, from, VPVR_MIN(to_size, *(const size_t *)from));
}

#endif
