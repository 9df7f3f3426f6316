/* SPDX-License-Identifier: MIT */
/*
 * The one table through which the card's core (this directory) calls its parts (the directories
 * below). The parts call the core directly.
 */
#ifndef VPVR_CARD_PARTS_H
#define VPVR_CARD_PARTS_H

#include "card/clock.h"
#include "card/dma.h"
#include "card/mailbox.h"

struct vpvr_parts {
    /* Replaces the hardware parts with new ones, after the core's own reset. */
    void (*reset)(struct vpvr_card *card);
    void (*free)(struct vpvr_card *card);

    /* Make and free card->encoder or card->decoder. */
    void (*boot[VPVR_UNITS])(struct vpvr_card *card);
    void (*halt[VPVR_UNITS])(struct vpvr_card *card);
    vpvr_handler *commands[VPVR_COMMAND_CODES];

    /* A timer is disarmed before its call. One that would have to wait returns false instead. */
    bool (*timers[VPVR_TIMERS])(struct vpvr_card *card);

    /* For the registers that the core does not handle. A written value is already stored. */
    uint32_t (*read_register)(struct vpvr_card *card, uint32_t offset);
    void (*register_written)(struct vpvr_card *card, uint32_t offset);

    /* While that unit's firmware runs: one element went to the host, or a whole list ended. */
    void (*encoder_dma_copied)(struct vpvr_card *card, uint32_t offset, uint32_t length);
    void (*encoder_dma_ended)(struct vpvr_card *card, const struct vpvr_dma_result *result);
    void (*decoder_dma_ended)(struct vpvr_card *card, const struct vpvr_dma_result *result);

    /* The display calls these. It lies below the decoder, so it cannot include its header. */
    bool (*decoder_ready)(const struct vpvr_card *card);
    void (*decoder_field)(struct vpvr_card *card, uint32_t field, int16_t *audio, size_t count);

    /* NULL if the board has no chip at this address. */
    const char *(*i2c_chip_name)(const struct vpvr_card *card, uint32_t address);
};

extern const struct vpvr_parts vpvr_parts;

#endif
