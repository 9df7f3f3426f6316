/* SPDX-License-Identifier: MIT */
/* The display's state, shared by the files of this directory. Its settings are in registers. */
#ifndef VPVR_CARD_DISPLAY_STATE_H
#define VPVR_CARD_DISPLAY_STATE_H

#include "card/display/display.h"
#include "card/display/video.h"
#include "card/state.h"

struct vpvr_display {
    /* The raster. */
    uint64_t epoch; /* card time of the first frame */
    uint64_t ticks; /* from there to the frame being scanned */
    uint32_t field;
    bool first_field_drawn;
    struct vpvr_tv_frame frame; /* being scanned */
    struct vpvr_tv_frame snapshot;
    int16_t audio[2 * VPVR_MAX_FRAME_AUDIO];

    /* The scaler. */
    struct vpvr_filter banks[VPVR_BANKS];
    struct vpvr_video_plan plan;
    bool plan_is_current;
    uint32_t quiet_fields; /* that have ended since the last write to a register */
    bool hung;

    /* What the decoder's firmware last asked for. */
    struct vpvr_shown_picture shown; /* of no size before the first */
    struct vpvr_rectangle window;    /* of no size for the whole screen */
};

const struct vpvr_video_plan *vpvr_display_plan(struct vpvr_card *card);

/* At the end of a field: logs the settings that would corrupt a real card's picture. */
void vpvr_display_check(struct vpvr_card *card);
void vpvr_display_check_derived(struct vpvr_card *card);

/* Draws video and OSD on the rows of one field, in the frame's standard. */
void vpvr_display_draw_field(struct vpvr_card *card, struct vpvr_tv_frame *frame, uint32_t field);
/* After both fields. */
void vpvr_display_finish_frame(const struct vpvr_card *card, struct vpvr_tv_frame *frame);

#endif
