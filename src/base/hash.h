/* SPDX-License-Identifier: MIT */
#ifndef VPVR_BASE_HASH_H
#define VPVR_BASE_HASH_H

#include <stdint.h>

/* Adds a text to a 64-bit FNV-1a hash, which starts as 0. */
static inline uint64_t vpvr_hash(uint64_t hash, const char *text)
{
    hash ^= UINT64_C(0xcbf29ce484222325);
    for (; *text; text++)
        hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001b3);
    return hash;
}

#endif
