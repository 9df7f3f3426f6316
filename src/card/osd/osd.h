/* SPDX-License-Identifier: MIT */
/* The on-screen display and its blitter, as the rest of the card sees them. */
#ifndef VPVR_CARD_OSD_OSD_H
#define VPVR_CARD_OSD_OSD_H

#include "card/mailbox.h"

/* For card->osd; release it with free(). */
struct vpvr_osd *vpvr_osd_new(void);

/* Sets the registers as the decoder's firmware leaves them when it boots or changes standard. */
void vpvr_osd_boot(struct vpvr_card *card);
void vpvr_osd_set_standard(struct vpvr_card *card, enum vpvr_standard standard);

/* After a write to any register. */
void vpvr_osd_written(struct vpvr_card *card, uint32_t offset);

/* Lays the OSD, if it is on, over one field (0 is the even rows) of a 4:2:2 TV frame. */
void vpvr_osd_draw_field(struct vpvr_card *card, const struct vpvr_picture *frame, uint32_t field);

#endif
