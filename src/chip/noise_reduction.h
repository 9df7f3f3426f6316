/* SPDX-License-Identifier: MIT */
/* The settings of the encoder's noise reduction. */
#ifndef VPVR_CHIP_NOISE_REDUCTION_H
#define VPVR_CHIP_NOISE_REDUCTION_H

#include <vpvr/common.h>

#define VPVR_MAX_SPATIAL_STRENGTH 15
#define VPVR_MAX_TEMPORAL_STRENGTH 31

enum {
    VPVR_AUTO_SPATIAL = 1,
    VPVR_AUTO_TEMPORAL = 2,
};

enum vpvr_spatial_filter {
    VPVR_SPATIAL_OFF,
    VPVR_SPATIAL_HORIZONTAL,
    VPVR_SPATIAL_VERTICAL,
    VPVR_SPATIAL_SEPARABLE,
    VPVR_SPATIAL_SYMMETRIC,
};

struct vpvr_filter_settings {
    uint32_t automatic;
    uint32_t spatial_strength;
    uint32_t temporal_strength;
    enum vpvr_median_filter median;
    /* For luma, then chroma. */
    enum vpvr_spatial_filter spatial[2];
    uint8_t median_low[2];
    uint8_t median_high[2];
};

#endif
