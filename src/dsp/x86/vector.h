/* SPDX-License-Identifier: MIT */
/* Loads and stores of so many bytes, at any alignment. */
#ifndef VPVR_DSP_X86_VECTOR_H
#define VPVR_DSP_X86_VECTOR_H

#include <immintrin.h>

#include "dsp/cpu.h"

static inline __m128i load_16(const void *from)
{
    return _mm_loadu_si128(from);
}

static inline void store_16(void *to, __m128i bytes)
{
    _mm_storeu_si128(to, bytes);
}

VPVR_AVX2 static inline __m256i load_32(const void *from)
{
    return _mm256_loadu_si256(from);
}

VPVR_AVX2 static inline void store_32(void *to, __m256i bytes)
{
    _mm256_storeu_si256(to, bytes);
}

VPVR_AVX512 static inline __m512i load_64(const void *from)
{
    return _mm512_loadu_si512(from);
}

VPVR_AVX512 static inline void store_64(void *to, __m512i bytes)
{
    _mm512_storeu_si512(to, bytes);
}

#endif
