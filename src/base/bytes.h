/* SPDX-License-Identifier: MIT */
/* Byte order. */
#ifndef VPVR_BASE_BYTES_H
#define VPVR_BASE_BYTES_H

#include <stddef.h>
#include <stdint.h>

static inline uint32_t vpvr_get_le32(const uint8_t *at)
{
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static inline uint32_t vpvr_get_be16(const uint8_t *at)
{
    return (uint32_t)at[0] << 8 | at[1];
}

static inline uint32_t vpvr_get_be32(const uint8_t *at)
{
    return vpvr_get_be16(at) << 16 | vpvr_get_be16(at + 2);
}

static inline void vpvr_put_le32(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    at[2] = (uint8_t)(value >> 16);
    at[3] = (uint8_t)(value >> 24);
}

static inline void vpvr_put_be16(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void vpvr_put_be32(uint8_t *at, uint32_t value)
{
    vpvr_put_be16(at, value >> 16);
    vpvr_put_be16(at + 2, value);
}

/*
 * Reverses each group of four bytes, which is how MPEG and VBI data lie in card memory.
 * `length` is a multiple of 4, and `to` may equal `from`.
 */
static inline void vpvr_swap_words(uint8_t *to, const uint8_t *from, size_t length)
{
    for (size_t i = 0; i < length; i += 4)
        vpvr_put_le32(to + i, vpvr_get_be32(from + i));
}

#endif
