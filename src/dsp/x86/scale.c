/* SPDX-License-Identifier: MIT */
/* A row's last vector overlaps the one before it. */
#include "dsp/scale.h"

#if defined(__x86_64__)
#include "dsp/x86/vector.h"

#define BLOCK VPVR_SCALE_BLOCK
/* With this, the rounding multiplication gives (sum + 32) >> 6. */
#define ROUNDER (1 << (15 - VPVR_SCALE_UNITY_BITS))

static VPVR_AVX2 void split_pairs_avx2(uint8_t *restrict cb, uint8_t *restrict cr,
                                       const uint8_t *restrict pairs, size_t blocks)
{
    const __m256i evens_first = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15));
    for (size_t x = 0; x < blocks * BLOCK; x += BLOCK) {
        const __m256i parted = _mm256_permute4x64_epi64(
            _mm256_shuffle_epi8(load_32(pairs + 2 * x), evens_first), _MM_SHUFFLE(3, 1, 2, 0));
        _mm256_storeu2_m128i((void *)(cr + x), (void *)(cb + x), parted);
    }
}

static inline int16_t tap_pair(const int8_t *taps)
{
    return (int16_t)((uint8_t)taps[0] | (uint8_t)taps[1] << 8);
}

static VPVR_AVX2 void filter_vertically_avx2(uint8_t *restrict out,
                                             const uint8_t *const rows[VPVR_V_TAPS],
                                             const int8_t taps[VPVR_V_TAPS], size_t blocks)
{
    const size_t count = blocks * BLOCK, step = sizeof(__m256i);
    if (count < step) {
        vpvr_filter_vertically_c(out, rows, taps, blocks);
        return;
    }
    const __m256i rounder = _mm256_set1_epi16(ROUNDER);
    for (size_t next = 0; next < count; next += step) {
        const size_t x = VPVR_MIN(next, count - step);
        __m256i low = _mm256_setzero_si256(), high = low;
#pragma GCC unroll 3
        for (size_t tap = 0; tap < VPVR_V_TAPS; tap += 2) {
            const __m256i upper = load_32(rows[tap] + x), lower = load_32(rows[tap + 1] + x);
            const __m256i by = _mm256_set1_epi16(tap_pair(taps + tap));
            low =
                _mm256_add_epi16(low, _mm256_maddubs_epi16(_mm256_unpacklo_epi8(upper, lower), by));
            high = _mm256_add_epi16(high,
                                    _mm256_maddubs_epi16(_mm256_unpackhi_epi8(upper, lower), by));
        }
        store_32(out + x, _mm256_packus_epi16(_mm256_mulhrs_epi16(low, rounder),
                                              _mm256_mulhrs_epi16(high, rounder)));
    }
}

static inline VPVR_AVX2 __m256i repeat_samples(const uint8_t *from)
{
    return _mm256_broadcastq_epi64(_mm_loadu_si64(from));
}

/* Four partial sums for each of four outputs. */
static inline VPVR_AVX2 __m256i weigh_four(const uint8_t *row, const int16_t *first,
                                           const int8_t *taps)
{
    const __m256i low =
        _mm256_blend_epi32(repeat_samples(row + first[0]), repeat_samples(row + first[1]), 0x0c);
    const __m256i high =
        _mm256_blend_epi32(repeat_samples(row + first[2]), repeat_samples(row + first[3]), 0xc0);
    return _mm256_maddubs_epi16(_mm256_blend_epi32(low, high, 0xf0), load_32(taps));
}

/* Adds neighbouring words, as phaddw does but faster. */
static inline VPVR_AVX2 __m256i add_pairs(__m256i a, __m256i b)
{
    const __m256i ones = _mm256_set1_epi16(1);
    return _mm256_packs_epi32(_mm256_madd_epi16(a, ones), _mm256_madd_epi16(b, ones));
}

static inline VPVR_AVX2 __m128i filter_block(const uint8_t *row, const int16_t *first,
                                             const int8_t *taps)
{
    __m256i parts[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++)
        parts[i] = weigh_four(row, first + 4 * i, taps + 4 * i * VPVR_H_TAPS);
    const __m256i sums = add_pairs(add_pairs(parts[0], parts[1]), add_pairs(parts[2], parts[3]));
    const __m256i words = _mm256_mulhrs_epi16(sums, _mm256_set1_epi16(ROUNDER));
    /* The two lanes hold alternate pairs of outputs. */
    const __m256i bytes = _mm256_packus_epi16(words, words);
    return _mm_unpacklo_epi16(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1));
}

static VPVR_AVX2 void filter_horizontally_avx2(uint8_t *restrict out, const uint8_t *restrict row,
                                               const int16_t *first, const int8_t *taps,
                                               size_t count)
{
    if (count < BLOCK) {
        vpvr_filter_horizontally_c(out, row, first, taps, count);
        return;
    }
    for (size_t next = 0; next < count; next += BLOCK) {
        const size_t x = VPVR_MIN(next, count - BLOCK);
        store_16(out + x, filter_block(row, first + x, taps + x * VPVR_H_TAPS));
    }
}

static VPVR_AVX2 void filter_bundles_avx2(uint8_t *restrict out, const uint8_t *restrict row,
                                          const struct vpvr_column_bundle *bundles, size_t count)
{
    for (const struct vpvr_column_bundle *bundle = bundles; bundle < bundles + count; bundle++) {
        const uint8_t *left = row + bundle->first[0], *right = row + bundle->first[1];
        const __m256i places = load_32(bundle->places);
        __m256i sums = _mm256_setzero_si256();
#pragma GCC unroll 4
        for (size_t tap = 0; tap < VPVR_H_TAPS; tap += 2) {
            const __m256i samples =
                _mm256_loadu2_m128i((const void *)(right + tap), (const void *)(left + tap));
            sums = _mm256_add_epi16(sums, _mm256_maddubs_epi16(_mm256_shuffle_epi8(samples, places),
                                                               load_32(bundle->taps[tap / 2])));
        }
        const __m256i words = _mm256_mulhrs_epi16(sums, _mm256_set1_epi16(ROUNDER));
        store_16(out + bundle->x, _mm_packus_epi16(_mm256_castsi256_si128(words),
                                                   _mm256_extracti128_si256(words, 1)));
    }
}

static VPVR_AVX512 void filter_vertically_avx512(uint8_t *restrict out,
                                                 const uint8_t *const rows[VPVR_V_TAPS],
                                                 const int8_t taps[VPVR_V_TAPS], size_t blocks)
{
    const size_t count = blocks * BLOCK, step = sizeof(__m512i);
    if (count < step) {
        filter_vertically_avx2(out, rows, taps, blocks);
        return;
    }
    const __m512i rounder = _mm512_set1_epi16(ROUNDER);
    for (size_t next = 0; next < count; next += step) {
        const size_t x = VPVR_MIN(next, count - step);
        __m512i low = _mm512_setzero_si512(), high = low;
#pragma GCC unroll 3
        for (size_t tap = 0; tap < VPVR_V_TAPS; tap += 2) {
            const __m512i upper = _mm512_loadu_si512(rows[tap] + x);
            const __m512i lower = _mm512_loadu_si512(rows[tap + 1] + x);
            const __m512i by = _mm512_set1_epi16(tap_pair(taps + tap));
            low =
                _mm512_add_epi16(low, _mm512_maddubs_epi16(_mm512_unpacklo_epi8(upper, lower), by));
            high = _mm512_add_epi16(high,
                                    _mm512_maddubs_epi16(_mm512_unpackhi_epi8(upper, lower), by));
        }
        _mm512_storeu_si512(out + x, _mm512_packus_epi16(_mm512_mulhrs_epi16(low, rounder),
                                                         _mm512_mulhrs_epi16(high, rounder)));
    }
}

/* For a block whose samples are all in one vector, which starts at the first of them. */
static inline VPVR_AVX512 __m128i filter_near_block(__m512i samples, const int16_t *first,
                                                    const int8_t *taps)
{
    /* Each output has a doubleword: once for its first four taps, and once for the others. */
    const __m512i evens =
        _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    const __m512i odds = _mm512_add_epi32(evens, _mm512_set1_epi32(1));
    const __m512i left = _mm512_loadu_si512(taps), right = _mm512_loadu_si512(taps + sizeof left);
    const __m512i starts = _mm512_sub_epi8(
        _mm512_permutexvar_epi8(_mm512_mullo_epi32(evens, _mm512_set1_epi32(0x01010101)),
                                _mm512_castsi256_si512(load_32(first))),
        _mm512_set1_epi8((char)first[0]));
    const __m512i early = _mm512_maddubs_epi16(
        _mm512_permutexvar_epi8(_mm512_add_epi8(starts, _mm512_set1_epi32(0x03020100)), samples),
        _mm512_permutex2var_epi32(left, evens, right));
    const __m512i late = _mm512_maddubs_epi16(
        _mm512_permutexvar_epi8(_mm512_add_epi8(starts, _mm512_set1_epi32(0x07060504)), samples),
        _mm512_permutex2var_epi32(left, odds, right));
    const __m512i sums = _mm512_madd_epi16(_mm512_add_epi16(early, late), _mm512_set1_epi16(1));
    const __m512i rounded = _mm512_mulhrs_epi16(sums, _mm512_set1_epi32(ROUNDER));
    return _mm512_cvtusepi32_epi8(_mm512_max_epi16(rounded, _mm512_setzero_si512()));
}

static VPVR_AVX512 void filter_horizontally_avx512(uint8_t *restrict out,
                                                   const uint8_t *restrict row,
                                                   const int16_t *first, const int8_t *taps,
                                                   size_t count)
{
    if (count < BLOCK) {
        vpvr_filter_horizontally_c(out, row, first, taps, count);
        return;
    }
    for (size_t next = 0; next < count; next += BLOCK) {
        const size_t x = VPVR_MIN(next, count - BLOCK);
        const size_t reach = (size_t)(first[x + BLOCK - 1] - first[x]) + VPVR_H_TAPS;
        __m128i block;
        if (reach <= sizeof(__m512i)) {
            const __mmask64 used = UINT64_MAX >> (sizeof(__m512i) - reach);
            block = filter_near_block(_mm512_maskz_loadu_epi8(used, row + first[x]), first + x,
                                      taps + x * VPVR_H_TAPS);
        } else {
            block = filter_block(row, first + x, taps + x * VPVR_H_TAPS);
        }
        store_16(out + x, block);
    }
}

void vpvr_scale_kernels_simd(struct vpvr_scale_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_AVX2) {
        kernels->split_pairs = split_pairs_avx2;
        kernels->filter_vertically = filter_vertically_avx2;
        kernels->filter_horizontally = filter_horizontally_avx2;
        kernels->filter_bundles = filter_bundles_avx2;
    }
    if (level >= VPVR_CPU_AVX512) {
        kernels->filter_vertically = filter_vertically_avx512;
        kernels->filter_horizontally = filter_horizontally_avx512;
    }
}
#endif
