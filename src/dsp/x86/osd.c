/* SPDX-License-Identifier: MIT */
/*
 * Each pixel takes a 16-bit lane. pmaddubsw multiplies unsigned bytes by signed ones, so where both
 * factors can pass 127 the samples have 128 taken off, and a constant makes up for it.
 */
#include "dsp/osd.h"

#if defined(__x86_64__)
#include "dsp/x86/vector.h"

#define INLINE inline __attribute__((always_inline))

static inline int16_t byte_pair(int32_t low, int32_t high)
{
    return (int16_t)((uint8_t)low | (uint8_t)high << 8);
}

struct weights_avx2 {
    __m256i blue_green, red, offset;
};

/* Kept in memory, since GCC 12 would build each anew in every turn of the loop. */
struct constants_avx2 {
    struct weights_avx2 y, cb, cr;
    __m256i signs, low_bytes, mixing_bias, byte_ones;
};

static INLINE VPVR_AVX2 struct weights_avx2 spread_avx2(struct vpvr_osd_weights by)
{
    if (by.green > INT8_MAX)
        by.offset += 128 * (by.blue + by.green);
    return (struct weights_avx2){_mm256_set1_epi16(byte_pair(by.blue, by.green)),
                                 _mm256_set1_epi16(byte_pair(by.red, 0)),
                                 _mm256_set1_epi16((int16_t)by.offset)};
}

/* `sum` is the weighted blue and green. The result is in the high byte. */
static inline VPVR_AVX2 __m256i add_red_avx2(__m256i sum, __m256i red_alpha,
                                             const struct weights_avx2 *by)
{
    return _mm256_add_epi16(_mm256_add_epi16(sum, by->offset),
                            _mm256_maddubs_epi16(red_alpha, by->red));
}

/* Adds `bias`, which includes 128 for rounding, and divides by 255. */
static inline VPVR_AVX2 __m256i divide_avx2(__m256i value, __m256i bias,
                                            const struct constants_avx2 *with)
{
    return _mm256_mulhi_epu16(_mm256_add_epi16(value, bias), with->byte_ones);
}

/* The OSD and its share are in the high bytes, the video and its share in the low ones. */
static inline VPVR_AVX2 __m256i mix_avx2(__m256i osd, __m256i video, __m256i shares,
                                         const struct constants_avx2 *with)
{
    const __m256i both = _mm256_or_si256(_mm256_andnot_si256(with->low_bytes, osd), video);
    const __m256i centred = _mm256_xor_si256(both, with->signs);
    return divide_avx2(_mm256_maddubs_epi16(shares, centred), with->mixing_bias, with);
}

/* Eight samples, each in two words. */
static inline VPVR_AVX2 __m256i load_chroma_avx2(const uint8_t *from)
{
    const __m256i samples = _mm256_cvtepu8_epi32(_mm_loadu_si64(from));
    return _mm256_or_si256(samples, _mm256_slli_epi32(samples, 16));
}

/* Takes each as 16 words, and averages the chroma of each pair. */
static inline VPVR_AVX2 void store_avx2(uint8_t *y, uint8_t *cb, uint8_t *cr, __m256i new_y,
                                        __m256i new_cb, __m256i new_cr,
                                        const struct constants_avx2 *with)
{
    const __m256i sums = _mm256_maddubs_epi16(_mm256_packus_epi16(new_cb, new_cr), with->byte_ones);
    const __m256i means = _mm256_avg_epu16(sums, _mm256_setzero_si256());
    const __m256i all = _mm256_permutevar8x32_epi32(_mm256_packus_epi16(new_y, means),
                                                    _mm256_setr_epi32(0, 1, 4, 5, 2, 6, 3, 7));
    const __m128i chroma = _mm256_extracti128_si256(all, 1);
    store_16(y, _mm256_castsi256_si128(all));
    _mm_storeu_si64(cb, chroma);
    _mm_storeu_si64(cr, _mm_unpackhi_epi64(chroma, chroma));
}

static INLINE VPVR_AVX2 void blend_avx2(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb,
                                        size_t pairs, uint32_t fade, bool ayuv)
{
    const __m256i even_words_first = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15));
    struct constants_avx2 with = {
        .y = spread_avx2(VPVR_OSD_TO_Y),
        .cb = spread_avx2(VPVR_OSD_TO_CB),
        .cr = spread_avx2(VPVR_OSD_TO_CR),
        .signs = _mm256_set1_epi8(INT8_MIN),
        .low_bytes = _mm256_set1_epi16(UINT8_MAX),
        .mixing_bias = _mm256_set1_epi16((int16_t)(128 * 255 + 128)),
        .byte_ones = _mm256_set1_epi8(1),
    };
    __asm__("" : "+m"(with));
    for (; pairs >= 8; pairs -= 8, y += 16, cb += 8, cr += 8, argb += 64) {
        const __m256i a = _mm256_shuffle_epi8(
            _mm256_loadu2_m128i((const void *)(argb + 32), (const void *)argb), even_words_first);
        const __m256i b = _mm256_shuffle_epi8(
            _mm256_loadu2_m128i((const void *)(argb + 48), (const void *)(argb + 16)),
            even_words_first);
        const __m256i low = _mm256_unpacklo_epi64(a, b), high = _mm256_unpackhi_epi64(a, b);
        __m256i alpha = _mm256_srli_epi16(high, 8);
        if (_mm256_testz_si256(alpha, alpha))
            continue;
        if (fade != UINT8_MAX)
            alpha = divide_avx2(_mm256_mullo_epi16(alpha, _mm256_set1_epi16((int16_t)fade)),
                                _mm256_set1_epi16(128), &with);
        const __m256i shares =
            _mm256_or_si256(_mm256_slli_epi16(alpha, 8), _mm256_xor_si256(alpha, with.low_bytes));
        /* Only in luma does a weight pass 127. */
        const __m256i centred = _mm256_xor_si256(low, with.signs);
        const __m256i osd_y =
            ayuv ? _mm256_slli_epi16(high, 8)
                 : add_red_avx2(_mm256_maddubs_epi16(with.y.blue_green, centred), high, &with.y);
        const __m256i osd_cb =
            ayuv ? low
                 : add_red_avx2(_mm256_maddubs_epi16(low, with.cb.blue_green), high, &with.cb);
        const __m256i osd_cr =
            ayuv ? _mm256_slli_epi16(low, 8)
                 : add_red_avx2(_mm256_maddubs_epi16(low, with.cr.blue_green), high, &with.cr);
        store_avx2(y, cb, cr, mix_avx2(osd_y, _mm256_cvtepu8_epi16(load_16(y)), shares, &with),
                   mix_avx2(osd_cb, load_chroma_avx2(cb), shares, &with),
                   mix_avx2(osd_cr, load_chroma_avx2(cr), shares, &with), &with);
    }
    if (pairs)
        vpvr_osd_blend_c(y, cb, cr, argb, pairs, fade, ayuv);
}

static VPVR_AVX2 void blend_argb_avx2(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb,
                                      size_t pairs, uint32_t alpha)
{
    blend_avx2(y, cb, cr, argb, pairs, alpha, false);
}

static VPVR_AVX2 void blend_ayuv_avx2(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb,
                                      size_t pairs, uint32_t alpha)
{
    blend_avx2(y, cb, cr, argb, pairs, alpha, true);
}

/* The same steps at twice the width. */

static INLINE VPVR_AVX512 __m512i weigh_avx512(__m512i blue_green, __m512i red_alpha,
                                               struct vpvr_osd_weights by)
{
    __m512i sum = _mm512_set1_epi16(byte_pair(by.blue, by.green));
    if (by.green > INT8_MAX) {
        sum = _mm512_maddubs_epi16(sum, _mm512_xor_si512(blue_green, _mm512_set1_epi8(INT8_MIN)));
        by.offset += 128 * (by.blue + by.green);
    } else {
        sum = _mm512_maddubs_epi16(blue_green, sum);
    }
    sum = _mm512_add_epi16(
        sum, _mm512_maddubs_epi16(red_alpha, _mm512_set1_epi16(byte_pair(by.red, 0))));
    return _mm512_add_epi16(sum, _mm512_set1_epi16((int16_t)by.offset));
}

static inline VPVR_AVX512 __m512i divide_avx512(__m512i value, int16_t bias)
{
    return _mm512_mulhi_epu16(_mm512_add_epi16(value, _mm512_set1_epi16(bias)),
                              _mm512_set1_epi16(257));
}

static inline VPVR_AVX512 __m512i mix_avx512(__m512i osd, __m512i video, __m512i shares)
{
    const __m512i both = _mm512_or_si512(_mm512_and_si512(osd, _mm512_set1_epi16(~0xff)), video);
    const __m512i centred = _mm512_xor_si512(both, _mm512_set1_epi8(INT8_MIN));
    return divide_avx512(_mm512_maddubs_epi16(shares, centred), (int16_t)(128 * 255 + 128));
}

static inline VPVR_AVX512 void mix_chroma_avx512(uint8_t *row, __m512i osd, __m512i shares)
{
    const __m512i video = _mm512_cvtepu8_epi32(load_16(row));
    const __m512i mixed =
        mix_avx512(osd, _mm512_or_si512(video, _mm512_slli_epi32(video, 16)), shares);
    store_16(row, _mm512_cvtepi32_epi8(_mm512_avg_epu16(mixed, _mm512_srli_epi32(mixed, 16))));
}

static INLINE VPVR_AVX512 void blend_avx512(uint8_t *y, uint8_t *cb, uint8_t *cr,
                                            const uint8_t *argb, size_t pairs, uint32_t fade,
                                            bool ayuv)
{
    const __m512i evens = _mm512_cvtepu8_epi16(
        _mm256_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38,
                         40, 42, 44, 46, 48, 50, 52, 54, 56, 58, 60, 62));
    const __m512i odds = _mm512_add_epi16(evens, _mm512_set1_epi16(1));
    for (; pairs >= 16; pairs -= 16, y += 32, cb += 16, cr += 16, argb += 128) {
        const __m512i a = _mm512_loadu_si512(argb), b = _mm512_loadu_si512(argb + 64);
        const __m512i low = _mm512_permutex2var_epi16(a, evens, b);
        const __m512i high = _mm512_permutex2var_epi16(a, odds, b);
        __m512i alpha = _mm512_srli_epi16(high, 8);
        if (!_mm512_test_epi16_mask(alpha, alpha))
            continue;
        if (fade != UINT8_MAX)
            alpha = divide_avx512(_mm512_mullo_epi16(alpha, _mm512_set1_epi16((int16_t)fade)), 128);
        const __m512i shares = _mm512_or_si512(
            _mm512_slli_epi16(alpha, 8), _mm512_xor_si512(alpha, _mm512_set1_epi16(UINT8_MAX)));
        const __m512i osd_y =
            ayuv ? _mm512_slli_epi16(high, 8) : weigh_avx512(low, high, VPVR_OSD_TO_Y);
        const __m512i osd_cb = ayuv ? low : weigh_avx512(low, high, VPVR_OSD_TO_CB);
        const __m512i osd_cr =
            ayuv ? _mm512_slli_epi16(low, 8) : weigh_avx512(low, high, VPVR_OSD_TO_CR);
        const __m512i video = _mm512_cvtepu8_epi16(load_32(y));
        store_32(y, _mm512_cvtepi16_epi8(mix_avx512(osd_y, video, shares)));
        mix_chroma_avx512(cb, osd_cb, shares);
        mix_chroma_avx512(cr, osd_cr, shares);
    }
    blend_avx2(y, cb, cr, argb, pairs, fade, ayuv);
}

static VPVR_AVX512 void blend_argb_avx512(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb,
                                          size_t pairs, uint32_t alpha)
{
    blend_avx512(y, cb, cr, argb, pairs, alpha, false);
}

static VPVR_AVX512 void blend_ayuv_avx512(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb,
                                          size_t pairs, uint32_t alpha)
{
    blend_avx512(y, cb, cr, argb, pairs, alpha, true);
}

void vpvr_osd_kernels_simd(struct vpvr_osd_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_AVX2) {
        kernels->blend_argb = blend_argb_avx2;
        kernels->blend_ayuv = blend_ayuv_avx2;
    }
    if (level >= VPVR_CPU_AVX512) {
        kernels->blend_argb = blend_argb_avx512;
        kernels->blend_ayuv = blend_ayuv_avx512;
    }
}
#endif
