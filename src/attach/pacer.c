/* SPDX-License-Identifier: MIT */
#include "attach/pacer.h"

#include "base/clock.h"

/*
 * How far past its next event the card may advance in one run. It is short, because Linux expects
 * the line counter to show one of a frame's first lines after a vertical sync.
 */
#define MAX_LAG (2 * VPVR_MS)
/*
 * Wall time in one run beyond this does not count as card time. Otherwise a slow card would always
 * have another event due, and never answer the guest.
 */
#define MAX_WORK (4 * VPVR_MS)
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
    if (target > due && target - due > MAX_LAG) {
        pacer->origin += target - due - MAX_LAG;
        target = due + MAX_LAG;
    }
    pacer->stalled = !vpvr_card_try_advance(pacer->card, target);
    const uint64_t work = vpvr_wall_time() - start;
    if (work > MAX_WORK)
        pacer->origin += work - MAX_WORK;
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
