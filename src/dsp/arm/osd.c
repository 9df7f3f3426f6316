/* SPDX-License-Identifier: MIT */
#include "dsp/osd.h"

#if defined(__aarch64__)
#include <arm_neon.h>

/* Sixteen sums. */
struct wide {
    uint16x8_t low, high;
};

static inline struct wide all(uint16_t value)
{
    return (struct wide){vdupq_n_u16(value), vdupq_n_u16(value)};
}

static inline struct wide add_product(struct wide sum, uint8x16_t a, uint8x16_t b)
{
    return (struct wide){vmlal_u8(sum.low, vget_low_u8(a), vget_low_u8(b)),
                         vmlal_high_u8(sum.high, a, b)};
}

static inline struct wide add_weighted(struct wide sum, uint8x16_t samples, int32_t weight)
{
    if (weight >= 0)
        return add_product(sum, samples, vdupq_n_u8((uint8_t)weight));
    const uint8x16_t by = vdupq_n_u8((uint8_t)-weight);
    return (struct wide){vmlsl_u8(sum.low, vget_low_u8(samples), vget_low_u8(by)),
                         vmlsl_high_u8(sum.high, samples, by)};
}

static inline uint8x16_t weigh(uint8x16x4_t pixels, struct vpvr_osd_weights by)
{
    struct wide sum = add_weighted(all((uint16_t)by.offset), pixels.val[0], by.blue);
    sum = add_weighted(sum, pixels.val[1], by.green);
    sum = add_weighted(sum, pixels.val[2], by.red);
    return vshrn_high_n_u16(vshrn_n_u16(sum.low, 8), sum.high, 8);
}

static inline uint8x16_t divide_by_255(struct wide value)
{
    return vraddhn_high_u16(vraddhn_u16(value.low, vrshrq_n_u16(value.low, 8)), value.high,
                            vrshrq_n_u16(value.high, 8));
}

static inline uint8x16_t mix(uint8x16_t osd, uint8x16_t video, uint8x16_t alpha)
{
    return divide_by_255(add_product(add_product(all(0), osd, alpha), video, vmvnq_u8(alpha)));
}

static inline void mix_chroma(uint8_t *row, uint8x16_t osd, uint8x16_t alpha)
{
    const uint8x16_t video = vcombine_u8(vld1_u8(row), vdup_n_u8(0));
    vst1_u8(row, vrshrn_n_u16(vpaddlq_u8(mix(osd, vzip1q_u8(video, video), alpha)), 1));
}

static inline void blend(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb, size_t pairs,
                         uint32_t fade, bool ayuv)
{
    for (; pairs >= 8; pairs -= 8, y += 16, cb += 8, cr += 8, argb += 64) {
        const uint8x16x4_t pixels = vld4q_u8(argb);
        uint8x16_t alpha = pixels.val[3];
        if (!vmaxvq_u8(alpha))
            continue;
        if (fade != UINT8_MAX)
            alpha = divide_by_255(add_product(all(0), alpha, vdupq_n_u8((uint8_t)fade)));
        vst1q_u8(y, mix(ayuv ? pixels.val[2] : weigh(pixels, VPVR_OSD_TO_Y), vld1q_u8(y), alpha));
        mix_chroma(cb, ayuv ? pixels.val[1] : weigh(pixels, VPVR_OSD_TO_CB), alpha);
        mix_chroma(cr, ayuv ? pixels.val[0] : weigh(pixels, VPVR_OSD_TO_CR), alpha);
    }
    vpvr_osd_blend_c(y, cb, cr, argb, pairs, fade, ayuv);
}

static void blend_argb_neon(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb, size_t pairs,
                            uint32_t alpha)
{
    blend(y, cb, cr, argb, pairs, alpha, false);
}

static void blend_ayuv_neon(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb, size_t pairs,
                            uint32_t alpha)
{
    blend(y, cb, cr, argb, pairs, alpha, true);
}

void vpvr_osd_kernels_simd(struct vpvr_osd_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_NEON) {
        kernels->blend_argb = blend_argb_neon;
        kernels->blend_ayuv = blend_ayuv_neon;
    }
}
#endif
