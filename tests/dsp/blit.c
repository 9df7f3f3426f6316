/* SPDX-License-Identifier: MIT */
#include "dsp/blit.h"
#include "harness.h"

static void try_blend_row(struct trial *trial, const void *table)
{
    const struct vpvr_blit_kernels *kernels = table;
    const size_t count = draw(trial, 0, 1000, 720);
    const enum vpvr_blit_alpha alpha =
        draw(trial, VPVR_BLIT_NO_ALPHA, VPVR_BLIT_BOTH_ALPHAS, VPVR_BLIT_SOURCE_ALPHA);
    uint8_t *to = buffer(trial, 4 * count, 1);
    const uint8_t *from = buffer(trial, 4 * count, 1);
    CALL(trial, kernels->blend_row(to, from, count, alpha));
}

void check_blit(void)
{
    CHECK_FAMILY("blit", struct vpvr_blit_kernels, vpvr_blit_kernels_init,
                 KERNEL(struct vpvr_blit_kernels, blend_row, NEON | AVX2 | AVX512));
}
