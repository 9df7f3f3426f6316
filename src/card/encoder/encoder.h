/* SPDX-License-Identifier: MIT */
/* The encoder's firmware, as the rest of the card sees it. */
#ifndef VPVR_CARD_ENCODER_ENCODER_H
#define VPVR_CARD_ENCODER_ENCODER_H

#include "card/dma.h"
#include "card/mailbox.h"

/* These make and free card->encoder. */
void vpvr_encoder_boot(struct vpvr_card *card);
void vpvr_encoder_halt(struct vpvr_card *card);

/* Timers. */
bool vpvr_encoder_take_frame(struct vpvr_card *card);
bool vpvr_request_expire(struct vpvr_card *card);

/* From the DMA engine: see card/parts.h. */
void vpvr_request_fetched(struct vpvr_card *card, uint32_t offset, uint32_t length);
void vpvr_request_dma_ended(struct vpvr_card *card, const struct vpvr_dma_result *result);

#endif
