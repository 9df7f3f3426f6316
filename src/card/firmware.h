/* SPDX-License-Identifier: MIT */
/* The life of each unit's firmware: dead, uploaded, running, halted. */
#ifndef VPVR_CARD_FIRMWARE_H
#define VPVR_CARD_FIRMWARE_H

#include <vpvr/card.h>

#include "card/mailbox.h"

enum vpvr_firmware_state {
    VPVR_FIRMWARE_HELD, /* the processors are stopped: the time to upload */
    VPVR_FIRMWARE_RUNNING,
    VPVR_FIRMWARE_DEAD, /* halted, hung or never uploaded */
};

struct vpvr_firmware {
    enum vpvr_firmware_state state;
    uint64_t mailbox_expiry[VPVR_CALL_MAILBOXES];
};

void vpvr_firmware_reset(struct vpvr_card *card);

/* After a write to SPU_CONTROL or VPU_CONTROL. */
void vpvr_firmware_follow_processors(struct vpvr_card *card);

/* Ends the firmware, which frees card->encoder or card->decoder, until the next upload. */
void vpvr_firmware_halt(struct vpvr_card *card, enum vpvr_unit unit);
/* The same as a crash: the decoder also leaves its two heartbeat words unequal. */
void vpvr_firmware_hang(struct vpvr_card *card, enum vpvr_unit unit);

#endif
