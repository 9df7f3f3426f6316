/* SPDX-License-Identifier: MIT */
/* The two TV standards. */
#ifndef VPVR_CHIP_STANDARD_H
#define VPVR_CHIP_STANDARD_H

#include <vpvr/common.h>

#define VPVR_TV_WIDTH 720
#define VPVR_TV_MAX_HEIGHT 576
#define VPVR_PTS_RATE 90000
#define VPVR_PTS_MASK ((UINT64_C(1) << 33) - 1)
#define VPVR_MAX_FRAME_AUDIO (VPVR_SOUND_RATE / 25) /* pairs of samples, left and right */
#define VPVR_PAIR_SIZE (2 * sizeof(int16_t))

static inline int32_t vpvr_tv_height(enum vpvr_standard standard)
{
    return standard == VPVR_STANDARD_PAL ? 576 : 480;
}

/* With the blanking lines. */
static inline uint32_t vpvr_tv_lines(enum vpvr_standard standard)
{
    return standard == VPVR_STANDARD_PAL ? 625 : 525;
}

/* A frame's duration at VPVR_PTS_RATE, which is exact in both. */
static inline uint32_t vpvr_frame_ticks(enum vpvr_standard standard)
{
    return standard == VPVR_STANDARD_PAL ? 3600 : 3003;
}

static inline uint64_t vpvr_ticks_to_ns(uint64_t ticks)
{
    return ticks * 100000 / 9;
}

/* Audio pairs from time zero up to a time in ticks. */
static inline uint64_t vpvr_ticks_to_audio(uint64_t ticks)
{
    return ticks * VPVR_SOUND_RATE / VPVR_PTS_RATE;
}

#endif
