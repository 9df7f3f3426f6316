/* SPDX-License-Identifier: MIT */
#include "attach/pacer.h"

#include "base/clock.h"

/* Short, because Linux expects to see one of a frame's first lines after a vertical sync. */
#define LONGEST_LAG (2 * VPVR_MS)
/* Were all work counted, a slow card would always have more due, and leave the guest no turn. */
#define LONGEST_WORK (4 * VPVR_MS)
#define STALL_RETRY VPVR_MS

void vpvr_pacer_start(struct vpvr_pacer *pacer, struct vpvr_card *card)
{
    *pacer = (struct vpvr_pacer){.card = card, .origin = vpvr_wall_time() - vpvr_card_now(card)};
}

void vpvr_pacer_run(struct vpvr_pacer *pacer)
{
    const uint64_t start = vpvr_wall_time();
    uint64_t target = start - pacer->origin;
    const uint64_t due = VPVR_MAX(vpvr_card_next_event(pacer->card), vpvr_card_now(pacer->card));
    if (target > due && target - due > LONGEST_LAG) {
        pacer->origin += target - due - LONGEST_LAG;
        target = due + LONGEST_LAG;
    }
    pacer->stalled = !vpvr_card_try_advance(pacer->card, target);
    const uint64_t work = vpvr_wall_time() - start;
    if (work > LONGEST_WORK)
        pacer->origin += work - LONGEST_WORK;
}

uint64_t vpvr_pacer_delay(const struct vpvr_pacer *pacer)
{
    if (pacer->stalled)
        return STALL_RETRY;
    const uint64_t due = vpvr_card_next_event(pacer->card);
    if (due == VPVR_NEVER)
        return VPVR_NEVER;
    const uint64_t now = vpvr_wall_time() - pacer->origin;
    return due > now ? due - now : 0;
}
