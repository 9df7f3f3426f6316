/* SPDX-License-Identifier: MIT */
#include "test.h"

uint32_t random_word(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((*seed ^ *seed >> 29) >> 27);
}

uint32_t random_between(uint64_t *seed, uint32_t low, uint32_t high)
{
    return low + (uint32_t)(random_word(seed) % ((uint64_t)high - low + 1));
}

void random_bytes(uint64_t *seed, void *data, size_t length)
{
    for (size_t i = 0; i < length; i++)
        ((uint8_t *)data)[i] = (uint8_t)random_word(seed);
}
