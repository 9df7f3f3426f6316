/* SPDX-License-Identifier: MIT */
/* The display module of the CX23415, as the rest of the card sees it. */
#ifndef VPVR_CARD_DISPLAY_DISPLAY_H
#define VPVR_CARD_DISPLAY_DISPLAY_H

#include "card/mailbox.h"
#include "chip/scaler.h"

struct vpvr_display *vpvr_display_new(struct vpvr_card *card);
void vpvr_display_free(struct vpvr_display *display);

/* The value of DISPLAY_SCANLINE. */
uint32_t vpvr_display_scanline(const struct vpvr_card *card);
/* After a write to any register. */
void vpvr_display_written(struct vpvr_card *card, uint32_t offset);

bool vpvr_display_next_field(struct vpvr_card *card);

/* The rest is for the decoder's firmware, and works by setting registers. */

/* At the decoder's boot: enabled, black, full-screen 1:1, our filters loaded, and the OSD off. */
void vpvr_display_boot(struct vpvr_card *card);

void vpvr_display_set_standard(struct vpvr_card *card, enum vpvr_standard standard);
/* The standard of the frame being scanned. */
enum vpvr_standard vpvr_display_standard(const struct vpvr_card *card);

/* An HM12 picture in decoder memory, with its chroma VPVR_YUV_BUFFER_CHROMA bytes on. */
struct vpvr_shown_picture {
    uint32_t offset;
    uint32_t width;  /* 1 to 720 */
    uint32_t height; /* 1 to 576 */
    enum vpvr_shown_lines lines;
    bool bottom_field_first; /* only a label, which the TV frames pass on */
    bool first;              /* of a playback: set the scaler even if the shape is the same */
};

/*
 * Shows it from the current field on, filling the window of OSD_SET_FRAMEBUFFER_WINDOW (at
 * first the whole screen). The scaler's registers are rewritten only when the shape changes.
 */
void vpvr_display_show(struct vpvr_card *card, const struct vpvr_shown_picture *picture);

/* Switches the video off to black, or on. */
void vpvr_display_blank(struct vpvr_card *card, bool blank);

#endif
