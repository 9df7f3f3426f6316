/* SPDX-License-Identifier: MIT */
/* The state of the encoder's and the decoder's firmware. */
#ifndef VPVR_CARD_FIRMWARE_H
#define VPVR_CARD_FIRMWARE_H

#include <vpvr/card.h>

#include "card/mailbox.h"

enum vpvr_firmware_state {
    VPVR_FIRMWARE_HELD, /* the SPU or VPU is stopped, so the driver can upload */
    VPVR_FIRMWARE_RUNNING,
    VPVR_FIRMWARE_DEAD, /* halted, hung or never uploaded */
};

struct vpvr_firmware {
    enum vpvr_firmware_state state;
    uint64_t mailbox_expiry[VPVR_CALL_MAILBOXES];
};

void vpvr_firmware_reset(struct vpvr_card *card);

/* After a write to SPU_CONTROL or VPU_CONTROL: boots or halts both units to match. */
void vpvr_firmware_update(struct vpvr_card *card);

/* Frees card->encoder or card->decoder. The unit serves no call until the next upload. */
void vpvr_firmware_halt(struct vpvr_card *card, enum vpvr_unit unit);
/* Halts as in a crash. The decoder leaves its heartbeat words unequal, which Linux checks. */
void vpvr_firmware_hang(struct vpvr_card *card, enum vpvr_unit unit);

#endif
