/* SPDX-License-Identifier: MIT */
#include "dsp/blit.h"

static inline uint32_t raster(uint32_t operation, uint32_t source, uint32_t destination)
{
    return (operation & 1 ? ~destination & ~source : 0) |
           (operation & 2 ? ~destination & source : 0) |
           (operation & 4 ? destination & ~source : 0) | (operation & 8 ? destination & source : 0);
}

/* An alpha in 256ths. */
static inline uint32_t weight(uint32_t alpha)
{
    return alpha ? alpha + 1 : 0;
}

static inline uint32_t result_alpha(enum vpvr_blit_alpha mode, uint32_t source,
                                    uint32_t destination)
{
    if (mode == VPVR_BLIT_BOTH_ALPHAS)
        return source | destination ? source * destination / 256 + 1 : 0;
    return mode == VPVR_BLIT_DESTINATION_ALPHA ? destination : source;
}

/* Replaces the colour bits of `source`. Each part is weighed at its own width. */
static uint32_t blend(const struct vpvr_osd_layout *layout, enum vpvr_blit_alpha mode,
                      uint32_t source, uint32_t source_alpha, uint32_t destination)
{
    uint32_t source_weight = weight(source_alpha);
    uint32_t destination_weight = weight(vpvr_osd_get_alpha(layout, destination));
    if (mode == VPVR_BLIT_SOURCE_ALPHA)
        destination_weight = 256 - source_weight;
    else if (mode == VPVR_BLIT_DESTINATION_ALPHA)
        source_weight = 256 - destination_weight;

    for (uint32_t part = 0; part < 3; part++) {
        const uint32_t shift = layout->shift[part];
        const uint32_t most = VPVR_BIT(layout->bits[part]) - 1;
        const uint32_t sum = (source >> shift & most) * source_weight +
                             (destination >> shift & most) * destination_weight;
        source = (source & ~(most << shift)) | VPVR_MIN(sum / 256, most) << shift;
    }
    return source;
}

static void blit_any_row(uint8_t *to, const uint8_t *from, const uint8_t *coverage, size_t count,
                         struct vpvr_blit blit)
{
    const struct vpvr_osd_layout layout = *vpvr_osd_layout(blit.format);
    for (size_t i = 0; i < count; i++, to += blit.bytes, from += blit.bytes) {
        const uint32_t destination = vpvr_osd_get_pixel(to, blit.bytes);
        const uint32_t source = vpvr_osd_get_pixel(from, blit.bytes);
        const uint32_t alpha = coverage ? coverage[i] : vpvr_osd_get_alpha(&layout, source);

        uint32_t pixel =
            raster(blit.operation, vpvr_osd_set_alpha(&layout, source, alpha), destination);
        if (blit.blend != VPVR_BLIT_NO_ALPHA)
            pixel = blend(&layout, blit.blend, pixel, alpha, destination);
        if (blit.alpha != VPVR_BLIT_NO_ALPHA) {
            const uint32_t old_alpha = vpvr_osd_get_alpha(&layout, destination);
            pixel = vpvr_osd_set_alpha(&layout, pixel, result_alpha(blit.alpha, alpha, old_alpha));
        }
        vpvr_osd_put_pixel(to, blit.bytes, (pixel & blit.mask) | (destination & ~blit.mask));
    }
}

void vpvr_blit_blend_row_c(uint8_t *to, const uint8_t *from, size_t count,
                           enum vpvr_blit_alpha alpha)
{
    for (size_t i = 0; i < count; i++, to += 4, from += 4) {
        const uint32_t source_alpha = from[3];
        const uint32_t share = weight(source_alpha);
        to[0] = (share * from[0] + (256 - share) * to[0]) / 256;
        to[1] = (share * from[1] + (256 - share) * to[1]) / 256;
        to[2] = (share * from[2] + (256 - share) * to[2]) / 256;
        to[3] = result_alpha(alpha, source_alpha, to[3]);
    }
}

void vpvr_blit_kernels_init(struct vpvr_blit_kernels *kernels, enum vpvr_cpu_level level)
{
    *kernels = (struct vpvr_blit_kernels){vpvr_blit_blend_row_c};
    VPVR_INIT_SIMD(vpvr_blit_kernels_simd, kernels, level);
}

VPVR_KERNEL_FAMILY(vpvr_blit_kernels, struct vpvr_blit_kernels, vpvr_blit_kernels_init)

void vpvr_blit_row(uint8_t *to, const uint8_t *from, const uint8_t *coverage, size_t count,
                   const struct vpvr_blit *blit)
{
    const bool whole_source = !coverage && blit->operation == VPVR_BLIT_SOURCE &&
                              !vpvr_bits(~blit->mask, 0, 8 * blit->bytes);
    if (whole_source && blit->blend == VPVR_BLIT_NO_ALPHA && blit->alpha <= VPVR_BLIT_SOURCE_ALPHA)
        memcpy(to, from, count * blit->bytes);
    else if (whole_source && blit->blend == VPVR_BLIT_SOURCE_ALPHA &&
             blit->format == VPVR_OSD_ARGB8888)
        vpvr_blit_kernels()->blend_row(to, from, count, blit->alpha);
    else
        blit_any_row(to, from, coverage, count, *blit);
}
