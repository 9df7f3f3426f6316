/* SPDX-License-Identifier: MIT */
/* Every step of the blend fits in 16 bits, so that vector code can equal it. */
#include "dsp/osd.h"

#include "base/bytes.h"

#define ALPHA_BITS 0xff000000u

static void unpack_indexed(uint8_t *argb, const uint8_t *from, size_t count,
                           struct vpvr_osd_pixels pixels, uint32_t solid)
{
    for (size_t i = 0; i < count; i++) {
        const uint8_t index = from[i * pixels.step];
        const bool hidden = pixels.keyed && index == (uint8_t)pixels.key;
        vpvr_put_le32(argb + 4 * i, hidden ? 0 : pixels.palette[index] | solid);
    }
}

/* To 8 bits. RGB repeats its top bits, to reach 255. YUV does not, so that grey stays at 128. */
static inline uint32_t widen(uint32_t pixel, const struct vpvr_osd_layout *layout, uint32_t part,
                             bool ayuv)
{
    const uint32_t bits = layout->bits[part];
    const uint32_t high = vpvr_bits(pixel, layout->shift[part], bits) << (8 - bits);
    return (ayuv ? high : high | high >> bits) << 8 * part;
}

static void unpack_16(uint8_t *argb, const uint8_t *from, size_t count,
                      struct vpvr_osd_pixels pixels, uint32_t solid)
{
    const struct vpvr_osd_layout layout = *vpvr_osd_layout(pixels.format);
    for (size_t i = 0; i < count; i++) {
        const uint32_t pixel = vpvr_osd_get_pixel(from + i * pixels.step, 2);
        const uint32_t colour = widen(pixel, &layout, 0, pixels.ayuv) |
                                widen(pixel, &layout, 1, pixels.ayuv) |
                                widen(pixel, &layout, 2, pixels.ayuv);
        const bool hidden = pixels.keyed && pixel == (uint16_t)pixels.key;
        vpvr_put_le32(argb + 4 * i,
                      hidden ? 0 : colour | (pixel & layout.alpha ? solid : ALPHA_BITS));
    }
}

static void unpack_32(uint8_t *argb, const uint8_t *from, size_t count,
                      struct vpvr_osd_pixels pixels, uint32_t solid)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t pixel = vpvr_get_le32(from + 4 * i);
        vpvr_put_le32(argb + 4 * i, pixels.keyed && pixel == pixels.key ? 0 : pixel | solid);
    }
}

/* Each 32-bit pixel covers two screen pixels, and the key is compared with one half for each. */
static void unpack_doubled(uint8_t *argb, const uint8_t *from, size_t count,
                           struct vpvr_osd_pixels pixels, uint32_t solid)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t pixel = vpvr_get_le32(from + i / 2 * 4);
        const bool hidden = pixels.keyed && (uint16_t)(pixel >> i % 2 * 16) == (uint16_t)pixels.key;
        vpvr_put_le32(argb + 4 * i, hidden ? 0 : pixel | solid);
    }
}

void vpvr_osd_unpack_row(uint8_t *argb, const uint8_t *from, size_t count,
                         const struct vpvr_osd_pixels *pixels)
{
    const uint32_t solid = pixels->local_alpha ? 0 : ALPHA_BITS;
    if (pixels->format == VPVR_OSD_INDEXED)
        unpack_indexed(argb, from, count, *pixels, solid);
    else if (pixels->format != VPVR_OSD_ARGB8888)
        unpack_16(argb, from, count, *pixels, solid);
    else if (pixels->step == 4)
        unpack_32(argb, from, count, *pixels, solid);
    else
        unpack_doubled(argb, from, count, *pixels, solid);
}

struct ycbcr {
    uint32_t y, cb, cr;
};

static inline uint32_t weigh(const uint8_t *pixel, struct vpvr_osd_weights by)
{
    return (uint32_t)(by.offset + by.blue * pixel[0] + by.green * pixel[1] + by.red * pixel[2]) >>
           8;
}

static inline struct ycbcr read_colour(const uint8_t *pixel, bool ayuv)
{
    if (ayuv)
        return (struct ycbcr){.y = pixel[2], .cb = pixel[1], .cr = pixel[0]};
    return (struct ycbcr){
        .y = weigh(pixel, VPVR_OSD_TO_Y),
        .cb = weigh(pixel, VPVR_OSD_TO_CB),
        .cr = weigh(pixel, VPVR_OSD_TO_CR),
    };
}

/* Rounds to the nearest, up to 255 * 255. */
static inline uint32_t divide_by_255(uint32_t value)
{
    return (value + 128) * 257 >> 16;
}

static inline uint32_t mix(uint32_t osd, uint32_t video, uint32_t alpha)
{
    return divide_by_255(alpha * osd + (255 - alpha) * video);
}

void vpvr_osd_blend_c(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb, size_t pairs,
                      uint32_t alpha, bool ayuv)
{
    for (size_t i = 0; i < pairs; i++, argb += 8) {
        if (!(argb[3] | argb[7]))
            continue;
        const uint32_t left_alpha = divide_by_255(argb[3] * alpha);
        const uint32_t right_alpha = divide_by_255(argb[7] * alpha);
        const struct ycbcr left = read_colour(argb, ayuv);
        const struct ycbcr right = read_colour(argb + 4, ayuv);
        y[2 * i] = mix(left.y, y[2 * i], left_alpha);
        y[2 * i + 1] = mix(right.y, y[2 * i + 1], right_alpha);
        cb[i] = (mix(left.cb, cb[i], left_alpha) + mix(right.cb, cb[i], right_alpha) + 1) / 2;
        cr[i] = (mix(left.cr, cr[i], left_alpha) + mix(right.cr, cr[i], right_alpha) + 1) / 2;
    }
}

static void blend_argb(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb, size_t pairs,
                       uint32_t alpha)
{
    vpvr_osd_blend_c(y, cb, cr, argb, pairs, alpha, false);
}

static void blend_ayuv(uint8_t *y, uint8_t *cb, uint8_t *cr, const uint8_t *argb, size_t pairs,
                       uint32_t alpha)
{
    vpvr_osd_blend_c(y, cb, cr, argb, pairs, alpha, true);
}

void vpvr_osd_soften_row(uint8_t *row, const uint8_t *above, const uint8_t *below, size_t count)
{
    for (size_t i = 0; i < count; i++)
        row[i] = (above[i] + 2 * row[i] + below[i] + 2) / 4;
}

void vpvr_osd_kernels_init(struct vpvr_osd_kernels *kernels, enum vpvr_cpu_level level)
{
    *kernels = (struct vpvr_osd_kernels){
        .blend_argb = blend_argb,
        .blend_ayuv = blend_ayuv,
    };
    VPVR_INIT_SIMD(vpvr_osd_kernels_simd, kernels, level);
}

VPVR_KERNEL_FAMILY(vpvr_osd_kernels, struct vpvr_osd_kernels, vpvr_osd_kernels_init)
