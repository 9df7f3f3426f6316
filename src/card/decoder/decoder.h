/* SPDX-License-Identifier: MIT */
/* The decoder's firmware, as the rest of the card sees it. */
#ifndef VPVR_CARD_DECODER_DECODER_H
#define VPVR_CARD_DECODER_DECODER_H

#include "card/dma.h"
#include "card/mailbox.h"
#include "chip/encoder.h"

/* These make and free card->decoder. */
void vpvr_decoder_boot(struct vpvr_card *card);
void vpvr_decoder_halt(struct vpvr_card *card);

void vpvr_decoder_dma_ended(struct vpvr_card *card, const struct vpvr_dma_result *result);

/*
 * As each field (0 or 1) starts, before its vsync interrupt, while card->decoder exists: moves
 * playback on and gives the field's audio. It may wait unless vpvr_decoder_ready() is true.
 */
void vpvr_decoder_start_field(struct vpvr_card *card, uint32_t field, int16_t *audio, size_t count);
bool vpvr_decoder_ready(const struct vpvr_card *card);

/* From the encoder, in passthrough. */
void vpvr_decoder_pass_frame(struct vpvr_card *card, const struct vpvr_signal_frame *frame,
                             const struct vpvr_audio_format *audio);

#endif
