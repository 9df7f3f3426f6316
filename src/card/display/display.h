/* The display module of the CX23415, as the rest of the card sees it. */
#ifndef VPVR_CARD_DISPLAY_H
#define VPVR_CARD_DISPLAY_H

#include <vpvr/card.h>

struct vpvr_display *vpvr_display_new(struct vpvr_card *card);
void vpvr_display_free(struct vpvr_display *display);

/* For any register; those that are not the display's read back and have no effect. */
uint32_t vpvr_display_read(struct vpvr_card *card, uint32_t offset);
void vpvr_display_written(struct vpvr_card *card, uint32_t offset);

bool vpvr_display_next_field(struct vpvr_card *card);

void vpvr_display_set_standard(struct vpvr_card *card, enum vpvr_standard standard);

#endif
