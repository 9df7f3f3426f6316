/* SPDX-License-Identifier: MIT */
/*
 * A colour moves from the destination's by the source's share of their difference. Modulo 256,
 * that step is the high byte of a 16-bit product, whatever its sign. Even and odd bytes are
 * worked on apart, which needs no unpacking.
 */
#include "dsp/blit.h"

#if defined(__x86_64__)
#include "dsp/x86/vector.h"

/* The shuffle that puts a pixel's alpha in both of its 16-bit halves. */
static inline __m128i alpha_twice(void)
{
    return _mm_setr_epi8(3, -1, 3, -1, 7, -1, 7, -1, 11, -1, 11, -1, 15, -1, 15, -1);
}

VPVR_AVX2 static inline __m256i blend_avx2(__m256i source, __m256i destination,
                                           enum vpvr_blit_alpha mode)
{
    const __m256i low_bytes = _mm256_set1_epi16(0xff), one = _mm256_set1_epi16(1);
    const __m256i alpha = _mm256_shuffle_epi8(source, _mm256_broadcastsi128_si256(alpha_twice()));
    const __m256i share = _mm256_add_epi16(alpha, _mm256_min_epu16(alpha, one));
    const __m256i old_odd = _mm256_srli_epi16(destination, 8);
    const __m256i even = _mm256_sub_epi16(_mm256_and_si256(source, low_bytes),
                                          _mm256_and_si256(destination, low_bytes));
    const __m256i odd = _mm256_sub_epi16(_mm256_srli_epi16(source, 8), old_odd);
    const __m256i steps =
        _mm256_or_si256(_mm256_srli_epi16(_mm256_mullo_epi16(even, share), 8),
                        _mm256_andnot_si256(low_bytes, _mm256_mullo_epi16(odd, share)));

    __m256i alphas = mode == VPVR_BLIT_DESTINATION_ALPHA ? destination : source;
    if (mode == VPVR_BLIT_BOTH_ALPHAS) {
        const __m256i either = _mm256_min_epu16(_mm256_or_si256(alpha, old_odd), one);
        alphas = _mm256_add_epi16(_mm256_mullo_epi16(alpha, old_odd), _mm256_slli_epi16(either, 8));
    }
    return _mm256_blendv_epi8(alphas, _mm256_add_epi8(destination, steps),
                              _mm256_set1_epi32(0xffffff));
}

VPVR_AVX2 static void blend_row_avx2(uint8_t *to, const uint8_t *from, size_t count,
                                     enum vpvr_blit_alpha alpha)
{
    for (; count >= 8; count -= 8, to += sizeof(__m256i), from += sizeof(__m256i))
        store_32(to, blend_avx2(load_32(from), load_32(to), alpha));
    _mm256_zeroupper(); /* plain C may use SSE */
    vpvr_blit_blend_row_c(to, from, count, alpha);
}

VPVR_AVX512 static inline __m512i blend_avx512(__m512i source, __m512i destination,
                                               enum vpvr_blit_alpha mode)
{
    const __mmask64 odd_bytes = 0xaaaaaaaaaaaaaaaa, colour_bytes = 0x7777777777777777;
    const __m512i low_bytes = _mm512_set1_epi16(0xff), one = _mm512_set1_epi16(1);
    const __m512i alpha = _mm512_shuffle_epi8(source, _mm512_broadcast_i32x4(alpha_twice()));
    const __m512i share = _mm512_add_epi16(alpha, _mm512_min_epu16(alpha, one));
    const __m512i old_odd = _mm512_srli_epi16(destination, 8);
    const __m512i even = _mm512_sub_epi16(_mm512_and_si512(source, low_bytes),
                                          _mm512_and_si512(destination, low_bytes));
    const __m512i odd = _mm512_sub_epi16(_mm512_srli_epi16(source, 8), old_odd);
    const __m512i steps =
        _mm512_mask_blend_epi8(odd_bytes, _mm512_srli_epi16(_mm512_mullo_epi16(even, share), 8),
                               _mm512_mullo_epi16(odd, share));

    __m512i alphas = mode == VPVR_BLIT_DESTINATION_ALPHA ? destination : source;
    if (mode == VPVR_BLIT_BOTH_ALPHAS) {
        const __m512i either = _mm512_min_epu16(_mm512_or_si512(alpha, old_odd), one);
        alphas = _mm512_add_epi16(_mm512_mullo_epi16(alpha, old_odd), _mm512_slli_epi16(either, 8));
    }
    return _mm512_mask_add_epi8(alphas, colour_bytes, destination, steps);
}

VPVR_AVX512 static void blend_row_avx512(uint8_t *to, const uint8_t *from, size_t count,
                                         enum vpvr_blit_alpha alpha)
{
    for (; count >= 16; count -= 16, to += sizeof(__m512i), from += sizeof(__m512i))
        store_64(to, blend_avx512(load_64(from), load_64(to), alpha));
    if (!count)
        return;
    const __mmask16 rest = VPVR_BIT(count) - 1;
    _mm512_mask_storeu_epi32(to, rest,
                             blend_avx512(_mm512_maskz_loadu_epi32(rest, from),
                                          _mm512_maskz_loadu_epi32(rest, to), alpha));
}

void vpvr_blit_kernels_simd(struct vpvr_blit_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_AVX2)
        kernels->blend_row = blend_row_avx2;
    if (level >= VPVR_CPU_AVX512)
        kernels->blend_row = blend_row_avx512;
}
#endif
