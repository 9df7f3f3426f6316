/* SPDX-License-Identifier: MIT */
/*
 * A row's last vector overlaps the one before it. Unpacking and packing both work within 128-bit
 * lanes, so one undoes the other's order.
 */
#include "dsp/denoise.h"

#if defined(__x86_64__)
#include "base/util.h"
#include "dsp/x86/vector.h"

#define STEP sizeof(__m256i)

VPVR_AVX2 static void median_row_avx2(uint8_t *restrict to, const struct vpvr_neighbours *from,
                                      size_t count, uint8_t low, uint8_t high)
{
    if (count < STEP || low > high) {
        vpvr_median_row_c(to, from, count, low, high);
        return;
    }
    const struct vpvr_neighbours rows = *from;
    const __m256i lows = _mm256_set1_epi8((char)low), highs = _mm256_set1_epi8((char)high);
    for (size_t next = 0; next < count; next += STEP) {
        const size_t x = VPVR_MIN(next, count - STEP);
        const __m256i centre = load_32(rows.centre + x);
        const __m256i a = load_32(rows.around[0] + x), b = load_32(rows.around[1] + x);
        const __m256i c = load_32(rows.around[2] + x), d = load_32(rows.around[3] + x);
        const __m256i one = _mm256_max_epu8(_mm256_min_epu8(a, b), _mm256_min_epu8(c, d));
        const __m256i other = _mm256_min_epu8(_mm256_max_epu8(a, b), _mm256_max_epu8(c, d));
        const __m256i median = _mm256_min_epu8(_mm256_max_epu8(centre, _mm256_min_epu8(one, other)),
                                               _mm256_max_epu8(one, other));
        const __m256i within =
            _mm256_cmpeq_epi8(centre, _mm256_min_epu8(_mm256_max_epu8(centre, lows), highs));
        store_32(to + x, _mm256_blendv_epi8(centre, median, within));
    }
}

/* Computes centre + strength * (neighbours - 4 * centre) / 128, which equals the C version. */
VPVR_AVX2 static void smooth_row_avx2(uint8_t *restrict to, const struct vpvr_neighbours *from,
                                      size_t count, uint8_t strength)
{
    if (count < STEP) {
        vpvr_smooth_row_c(to, from, count, strength);
        return;
    }
    const struct vpvr_neighbours rows = *from;
    const __m256i ones = _mm256_set1_epi8(1), zero = _mm256_setzero_si256();
    const __m256i share = _mm256_set1_epi16((int16_t)(strength << 8));
    for (size_t next = 0; next < count; next += STEP) {
        const size_t x = VPVR_MIN(next, count - STEP);
        const __m256i centre = load_32(rows.centre + x);
        const __m256i a = load_32(rows.around[0] + x), b = load_32(rows.around[1] + x);
        const __m256i c = load_32(rows.around[2] + x), d = load_32(rows.around[3] + x);
        __m256i halves[2] = {_mm256_unpacklo_epi8(centre, zero),
                             _mm256_unpackhi_epi8(centre, zero)};
        const __m256i ab[2] = {_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)};
        const __m256i cd[2] = {_mm256_unpacklo_epi8(c, d), _mm256_unpackhi_epi8(c, d)};
#pragma GCC unroll 2
        for (size_t i = 0; i < 2; i++) {
            const __m256i around = _mm256_add_epi16(_mm256_maddubs_epi16(ab[i], ones),
                                                    _mm256_maddubs_epi16(cd[i], ones));
            const __m256i away = _mm256_sub_epi16(around, _mm256_slli_epi16(halves[i], 2));
            halves[i] = _mm256_add_epi16(halves[i], _mm256_mulhrs_epi16(away, share));
        }
        store_32(to + x, _mm256_packus_epi16(halves[0], halves[1]));
    }
}

VPVR_AVX2 static inline __m256i temporal_avx2(__m256i history, __m256i now, __m256i reach)
{
    const __m256i above = _mm256_subs_epu8(history, now), below = _mm256_subs_epu8(now, history);
    const __m256i near = _mm256_min_epu8(_mm256_or_si256(above, below), reach);
    const __m256i quarters = _mm256_min_epu8(_mm256_add_epi8(_mm256_add_epi8(near, near), near),
                                             _mm256_sub_epi8(reach, near));
    const __m256i pull = _mm256_and_si256(_mm256_srli_epi16(quarters, 2), _mm256_set1_epi8(0x3f));
    return _mm256_sub_epi8(_mm256_add_epi8(now, _mm256_min_epu8(above, pull)),
                           _mm256_min_epu8(below, pull));
}

VPVR_AVX2 static void temporal_row_avx2(uint8_t *restrict history, const uint8_t *restrict now,
                                        size_t count, uint8_t reach)
{
    if (count < STEP) {
        vpvr_temporal_row_c(history, now, count, reach);
        return;
    }
    const __m256i reaches = _mm256_set1_epi8((char)reach);
    /* The last vector overlaps the one before, so it is computed before that one is stored. */
    const size_t end = count - STEP;
    const __m256i last = temporal_avx2(load_32(history + end), load_32(now + end), reaches);
    for (size_t x = 0; x < end; x += STEP)
        store_32(history + x, temporal_avx2(load_32(history + x), load_32(now + x), reaches));
    store_32(history + end, last);
}

VPVR_AVX2 static uint16_t roughness_avx2(const uint8_t *run)
{
    const __m256i first_less_second = _mm256_set1_epi16(1 - 256);
    __m256i sums = _mm256_setzero_si256();
    for (size_t x = 0; x < VPVR_ROUGHNESS_RUN; x += STEP) {
        /* A bend is the difference of two slopes: here of the even samples, then of the odd. */
        const __m256i before = _mm256_maddubs_epi16(load_32(run + x - 1), first_less_second);
        const __m256i here = _mm256_maddubs_epi16(load_32(run + x), first_less_second);
        const __m256i after = _mm256_maddubs_epi16(load_32(run + x + 1), first_less_second);
        sums = _mm256_add_epi16(sums, _mm256_abs_epi16(_mm256_sub_epi16(before, here)));
        sums = _mm256_add_epi16(sums, _mm256_abs_epi16(_mm256_sub_epi16(here, after)));
    }
    __m128i sum = _mm_add_epi16(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    sum = _mm_add_epi16(sum, _mm_srli_si128(sum, 8));
    sum = _mm_add_epi16(sum, _mm_srli_si128(sum, 4));
    return _mm_extract_epi16(_mm_add_epi16(sum, _mm_srli_si128(sum, 2)), 0);
}

void vpvr_denoise_kernels_simd(struct vpvr_denoise_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_AVX2)
        *kernels = (struct vpvr_denoise_kernels){median_row_avx2, smooth_row_avx2,
                                                 temporal_row_avx2, roughness_avx2};
}
#endif
