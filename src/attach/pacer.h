/* SPDX-License-Identifier: MIT */
/*
 * Makes card time follow the wall clock. When the host or the guest falls behind, card time
 * slips: the guest sees a slow card, never lost frames or a burst of them.
 */
#ifndef VPVR_ATTACH_PACER_H
#define VPVR_ATTACH_PACER_H

#include <vpvr/card.h>

struct vpvr_pacer {
    struct vpvr_card *card;
    uint64_t origin; /* the wall time that counts as card time 0 */
    uint64_t last_run;
    uint64_t raised; /* the wall time since which an interrupt has waited, or VPVR_NEVER */
    uint64_t owed;   /* wall time that the card has yet to leave to a slow guest */
    bool stalled;    /* the card is waiting for a codec or the signal */
};

void vpvr_pacer_start(struct vpvr_pacer *pacer, struct vpvr_card *card);

/* Brings the card up to now. Call it before each access, and when the delay has passed. */
void vpvr_pacer_run(struct vpvr_pacer *pacer);

/* Nanoseconds for which the card may be left alone, or VPVR_NEVER. */
uint64_t vpvr_pacer_delay(const struct vpvr_pacer *pacer);

#endif
