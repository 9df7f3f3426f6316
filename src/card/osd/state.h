/* SPDX-License-Identifier: MIT */
/* The OSD's state, shared by the files of this directory. Its settings are in registers. */
#ifndef VPVR_CARD_OSD_STATE_H
#define VPVR_CARD_OSD_STATE_H

#include "card/osd/osd.h"
#include "card/state.h"
#include "chip/display.h"
#include "chip/osd.h"

#define VPVR_OSD_SWITCH VPVR_BIT(1)    /* in DISPLAY_MODE */
#define VPVR_OSD_FILTER_ON VPVR_BIT(0) /* in OSD_FILTER */

struct vpvr_osd {
    uint32_t palette[VPVR_OSD_COLOURS];
    uint32_t alpha_content_index;
    enum vpvr_standard standard; /* for which the firmware last set the registers */

    /*
     * In pixels, as commands gave them, to survive a change of format. A register write zeroes one.
     */
    uint32_t stride; /* behind OSD_STRIDE */
    uint32_t x;      /* part of OSD_INDEX */
};

/* The bytes of memory to a screen pixel, or 0 if OSD_MODE names none. */
uint32_t vpvr_osd_step(const struct vpvr_card *card);
/* May be an undefined value: see vpvr_osd_mode_is_defined(). */
enum vpvr_osd_format vpvr_osd_format(const struct vpvr_card *card);
bool vpvr_osd_mode_is_defined(const struct vpvr_card *card);

/* How far OSD_LEFT_SHIFT moves the OSD left, and OSD_FIELD_OFFSETS a field down, in pixels. */
int32_t vpvr_osd_left_shift(const struct vpvr_card *card);
int32_t vpvr_osd_field_drop(const struct vpvr_card *card, uint32_t field);

/* Logs the settings that would corrupt a real card's OSD, if it is on. */
void vpvr_osd_check(struct vpvr_card *card);

#endif
