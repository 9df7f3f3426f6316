/* SPDX-License-Identifier: MIT */
/* Event notification, which works alike in both firmwares. */
#ifndef VPVR_CARD_EVENT_H
#define VPVR_CARD_EVENT_H

#include "card/mailbox.h"

/* All zeros is a disabled event. */
struct vpvr_event {
    bool enabled;
    enum vpvr_unit unit;
    uint32_t number;
    uint32_t interrupts;
    uint32_t mailbox;
    uint32_t count;
};

/* Takes the parameters of a SET_EVENT_NOTIFICATION call, whose event number is valid. */
void vpvr_event_subscribe(struct vpvr_card *card, struct vpvr_event *event,
                          const struct vpvr_call *call);

/* The mailbox receives the event's number, its count and the detail. */
void vpvr_event_fire(struct vpvr_card *card, struct vpvr_event *event, uint32_t detail);

#endif
