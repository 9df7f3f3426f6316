/* SPDX-License-Identifier: MIT */
/* The values and limits of the decoder's parameters. */
#ifndef VPVR_CHIP_DECODER_H
#define VPVR_CHIP_DECODER_H

#include "base/util.h"

#define VPVR_MAX_STREAM_BLOCK 0x40000u

enum vpvr_decoder_source {
    VPVR_SOURCE_MPEG,
    VPVR_SOURCE_ENCODER,
    VPVR_SOURCE_YUV,
};

/* What DEC_SCHED_DMA_FROM_HOST moves. */
enum vpvr_decoder_data {
    VPVR_DATA_MPEG,
    VPVR_DATA_OSD,
    VPVR_DATA_YUV,
};

enum vpvr_decoder_event {
    VPVR_EVENT_AUDIO_MODE = 0,
    VPVR_EVENT_STARTED = 3,
    VPVR_EVENT_REFERENCE_PICTURE = 4,
    VPVR_EVENT_FRAME = 5,
    VPVR_DECODER_EVENTS
};

enum vpvr_step_unit {
    VPVR_STEP_FRAME,
    VPVR_STEP_TOP_FIELD,
    VPVR_STEP_BOTTOM_FIELD,
};

/* The first parameter of DEC_SET_PLAYBACK_SPEED, above its factor in the low byte. */
#define VPVR_SPEED_KEEP_B_FRAMES VPVR_BIT(30)
#define VPVR_SPEED_FAST VPVR_BIT(31)

#define VPVR_ALL_PICTURES 7

#endif
