/* SPDX-License-Identifier: MIT */
/* The mailboxes: calls from the driver, and requests and events to it. */
#ifndef VPVR_CARD_MAILBOX_H
#define VPVR_CARD_MAILBOX_H

#include <vpvr/card.h>

#include "chip/commands.h"

#define VPVR_FIRST_MAILBOX (VPVR_SIGNATURE_OFFSET + 16)

struct vpvr_call {
    uint32_t code;
    uint32_t parameter[VPVR_CALL_WORDS];
    uint32_t result[VPVR_CALL_WORDS]; /* starts as a copy of the parameters */
};

/* Runs one command. Each row of chip/commands.def names its handler, which is declared here. */
typedef void vpvr_handler(struct vpvr_card *card, struct vpvr_call *call);
#define COMMAND(name, code, handler, parameters, results, basis, effect) vpvr_handler handler;
#include "chip/commands.def"
#undef COMMAND

/* Logs why a call is ignored. */
VPVR_PRINTF(3, 4)
void vpvr_refuse(struct vpvr_card *card, const struct vpvr_call *call, const char *format, ...);

/* Refuses the call unless a parameter lies from `low` to `high`. */
bool vpvr_parameter_within(struct vpvr_card *card, const struct vpvr_call *call, uint32_t index,
                           uint32_t low, uint32_t high);

void vpvr_mailbox_install(struct vpvr_card *card, enum vpvr_unit unit);
void vpvr_mailbox_remove(struct vpvr_card *card, enum vpvr_unit unit);

/* Runs each call that a write to memory has made ready. */
void vpvr_mailbox_written(struct vpvr_card *card, uint32_t offset, size_t length);
bool vpvr_mailbox_expire(struct vpvr_card *card);

/* Writes the first data words of a mailbox. */
void vpvr_mailbox_post(struct vpvr_card *card, enum vpvr_unit unit, uint32_t mailbox,
                       const uint32_t *words, size_t count);

#endif
