/* The decoder's firmware, as the rest of the card sees it. */
#ifndef VPVR_CARD_DECODER_H
#define VPVR_CARD_DECODER_H

#include "card/dma.h"
#include "card/mailbox.h"

extern const struct vpvr_handler vpvr_playback_handlers[];

/* These make and free card->decoder. */
void vpvr_decoder_boot(struct vpvr_card *card);
void vpvr_decoder_halt(struct vpvr_card *card);

void vpvr_decoder_dma_ended(struct vpvr_card *card, const struct vpvr_dma_outcome *outcome);

#endif
