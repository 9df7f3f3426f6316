/* SPDX-License-Identifier: MIT */
/* The meaning of the display module's register bits. */
#ifndef VPVR_CHIP_DISPLAY_H
#define VPVR_CHIP_DISPLAY_H

#include <vpvr/common.h>

#include "chip/registers.h"

#define VPVR_DISPLAY_ON VPVR_BIT(0)           /* DISPLAY_ENABLE */
#define VPVR_DISPLAY_PAL VPVR_BIT(2)          /* DISPLAY_MODE */
#define VPVR_DISPLAY_SWAP_FIELDS VPVR_BIT(5)  /* likewise */
#define VPVR_DISPLAY_MISALIGNED VPVR_BIT(0)   /* DISPLAY_ALIGNMENT */
#define VPVR_DISPLAY_BROKEN VPVR_BIT(0)       /* DISPLAY_BREAK */
#define VPVR_DISPLAY_SECOND_FIELD VPVR_BIT(0) /* DISPLAY_SCANLINE */
#define VPVR_SCALER_NO_FILTER VPVR_BIT(16)    /* H_DIVIDERS and V_OPTIONS */

/* VIDEO_CONTROL */
#define VPVR_VIDEO_COLOUR 0xffffffu
#define VPVR_VIDEO_BLACK 0x108080u
#define VPVR_VIDEO_OFF VPVR_BIT(24)
#define VPVR_VIDEO_SWAP_PLANES VPVR_BIT(28)
#define VPVR_VIDEO_SWAP_BYTES VPVR_BIT(29)

/* The buffer registers count in these. */
#define VPVR_BUFFER_UNIT 16u

/* A master value of 1.0. */
#define VPVR_SCALER_ONE INT64_C(0x200000)

/* Where the UV divider lies in H_DIVIDERS and V_DIVIDERS. A divider is a power of two. */
#define VPVR_H_DIVIDER_UV 4
#define VPVR_V_DIVIDER_UV 8
#define VPVR_MAX_DIVIDER 2u

/* The output offsets that move nothing. */
#define VPVR_H_OFFSET_Y 14
#define VPVR_H_OFFSET_UV 18
#define VPVR_V_OFFSET 1

/* Many registers hold two numbers. */
static inline uint32_t vpvr_halves(uint32_t low, uint32_t high)
{
    return high << 16 | low;
}

static inline int32_t vpvr_half(uint32_t value, uint32_t which)
{
    return (int32_t)vpvr_bits(value, 16 * which, 16);
}

static inline enum vpvr_standard vpvr_mode_standard(uint32_t display_mode)
{
    return display_mode & VPVR_DISPLAY_PAL ? VPVR_STANDARD_PAL : VPVR_STANDARD_NTSC;
}

/* VIDEO_FIELD_OFFSETS for a window at the top of the screen. */
static inline uint32_t vpvr_top_field_offsets(enum vpvr_standard standard)
{
    return standard == VPVR_STANDARD_PAL ? 0x01500017 : 0x011e0017;
}

/* DISPLAY_POSITION for a centred screen. */
static inline uint32_t vpvr_centred_position(enum vpvr_standard standard)
{
    return standard == VPVR_STANDARD_PAL ? 0x1010111d : 0x00101111;
}

#endif
