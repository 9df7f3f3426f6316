/* SPDX-License-Identifier: MIT */
#include "card/state.h"

static enum vpvr_timer earliest(const struct vpvr_clock *clock)
{
    enum vpvr_timer first = 0;
    for (enum vpvr_timer timer = 1; timer < VPVR_TIMERS; timer++)
        if (clock->due[timer] < clock->due[first])
            first = timer;
    return first;
}

uint64_t vpvr_card_now(const struct vpvr_card *card)
{
    return card->clock.now;
}

uint64_t vpvr_card_next_event(const struct vpvr_card *card)
{
    return card->clock.due[earliest(&card->clock)];
}

bool vpvr_clock_run(struct vpvr_card *card, uint64_t until, bool may_wait)
{
    struct vpvr_clock *clock = &card->clock;
    clock->may_wait = may_wait;
    until = VPVR_MAX(until, clock->now);
    for (;;) {
        const enum vpvr_timer timer = earliest(clock);
        const uint64_t due = clock->due[timer];
        if (due > until || due == VPVR_NEVER)
            break;
        clock->now = VPVR_MAX(clock->now, due);
        clock->due[timer] = VPVR_NEVER;
        if (!vpvr_parts.timers[timer](card)) {
            clock->due[timer] = due;
            return false;
        }
    }
    clock->now = until;
    return true;
}
