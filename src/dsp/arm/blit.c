/* SPDX-License-Identifier: MIT */
#include "dsp/blit.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define STEP 16 /* pixels */

/* The source weighs alpha + 1 and the destination 255 - alpha, or for no alpha 0 and 256. */
static inline uint8x16_t mix(uint8x16_t source, uint8x16_t destination, uint8x16_t alpha)
{
    const uint8x16_t rest = vmvnq_u8(alpha);
    const uint8x16_t once_more = vbslq_u8(vceqzq_u8(alpha), destination, source);
    const uint16x8_t low = vmlal_u8(vmull_u8(vget_low_u8(source), vget_low_u8(alpha)),
                                    vget_low_u8(destination), vget_low_u8(rest));
    const uint16x8_t high = vmlal_high_u8(vmull_high_u8(source, alpha), destination, rest);
    return vaddhn_high_u16(vaddhn_u16(low, vmovl_u8(vget_low_u8(once_more))), high,
                           vmovl_high_u8(once_more));
}

static inline uint8x16_t both_alphas(uint8x16_t source, uint8x16_t destination)
{
    const uint16x8_t low = vmull_u8(vget_low_u8(source), vget_low_u8(destination));
    const uint8x16_t product =
        vshrn_high_n_u16(vshrn_n_u16(low, 8), vmull_high_u8(source, destination), 8);
    return vaddq_u8(product, vminq_u8(vorrq_u8(source, destination), vdupq_n_u8(1)));
}

static void blend_row_neon(uint8_t *to, const uint8_t *from, size_t count,
                           enum vpvr_blit_alpha alpha)
{
    for (; count >= STEP; count -= STEP, to += 4 * STEP, from += 4 * STEP) {
        const uint8x16x4_t source = vld4q_u8(from);
        uint8x16x4_t pixels = vld4q_u8(to);
        pixels.val[0] = mix(source.val[0], pixels.val[0], source.val[3]);
        pixels.val[1] = mix(source.val[1], pixels.val[1], source.val[3]);
        pixels.val[2] = mix(source.val[2], pixels.val[2], source.val[3]);
        if (alpha == VPVR_BLIT_BOTH_ALPHAS)
            pixels.val[3] = both_alphas(source.val[3], pixels.val[3]);
        else if (alpha != VPVR_BLIT_DESTINATION_ALPHA)
            pixels.val[3] = source.val[3];
        vst4q_u8(to, pixels);
    }
    vpvr_blit_blend_row_c(to, from, count, alpha);
}

void vpvr_blit_kernels_simd(struct vpvr_blit_kernels *kernels, enum vpvr_cpu_level level)
{
    if (level >= VPVR_CPU_NEON)
        kernels->blend_row = blend_row_neon;
}
#endif
