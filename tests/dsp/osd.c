/* SPDX-License-Identifier: MIT */
#include "dsp/osd.h"
#include "harness.h"

#define PAIRS 360

static void try_blender(struct trial *trial, vpvr_osd_blender *blend)
{
    const size_t pairs = draw(trial, 0, PAIRS, PAIRS);
    const uint32_t alpha = draw(trial, 0, 255, 255);
    uint8_t *y = buffer(trial, 2 * pairs, 1);
    uint8_t *cb = buffer(trial, pairs, 1);
    uint8_t *cr = buffer(trial, pairs, 1);
    uint8_t *argb = buffer(trial, 8 * pairs, 1);
    /* A transparent run, which the kernels skip. */
    const size_t end = draw(trial, 0, 2 * pairs, 0);
    for (size_t x = draw(trial, 0, end, 0); x < end; x++)
        argb[4 * x + 3] = 0;
    CALL(trial, blend(y, cb, cr, argb, pairs, alpha));
}

static void try_blend_argb(struct trial *trial, const void *table)
{
    const struct vpvr_osd_kernels *kernels = table;
    try_blender(trial, kernels->blend_argb);
}

static void try_blend_ayuv(struct trial *trial, const void *table)
{
    const struct vpvr_osd_kernels *kernels = table;
    try_blender(trial, kernels->blend_ayuv);
}

void check_osd(void)
{
    CHECK_FAMILY("osd", struct vpvr_osd_kernels, vpvr_osd_kernels_init,
                 KERNEL(struct vpvr_osd_kernels, blend_argb, NEON | AVX2 | AVX512),
                 KERNEL(struct vpvr_osd_kernels, blend_ayuv, NEON | AVX2 | AVX512));
}
