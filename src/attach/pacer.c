/* SPDX-License-Identifier: MIT */
#include "attach/pacer.h"

#include <linux/pci_regs.h>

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
/* An interrupt that waits longer than this shows that the guest is short of processor time. */
#define PROMPT_ANSWER (4 * VPVR_MS)
/* After this, nobody is listening to the interrupt, and the card goes on. */
#define LONGEST_WAIT (150 * VPVR_MS)
/* The card gives way by running this much slower. It does not stop, or DMA would time out. */
#define SLOWDOWN 4

void vpvr_pacer_start(struct vpvr_pacer *pacer, struct vpvr_card *card)
{
    const uint64_t now = vpvr_wall_time();
    *pacer = (struct vpvr_pacer){
        .card = card, .origin = now - vpvr_card_now(card), .last_run = now, .raised = VPVR_NEVER};
}

static bool is_interrupting(const struct vpvr_pacer *pacer)
{
    return vpvr_card_config_read(pacer->card, PCI_STATUS, 2) & PCI_STATUS_INTERRUPT;
}

/*
 * Stops card time while an interrupt is overdue, and gives the guest as much again afterwards.
 * A guest that got only the first would go from one handler to the next and run no program.
 */
static void give_way(struct vpvr_pacer *pacer, uint64_t now)
{
    if (!is_interrupting(pacer))
        pacer->raised = VPVR_NEVER;
    uint64_t held = 0;
    if (pacer->raised != VPVR_NEVER) {
        const uint64_t from = VPVR_MAX(pacer->last_run, pacer->raised + PROMPT_ANSWER);
        const uint64_t to = VPVR_MIN(now, pacer->raised + LONGEST_WAIT);
        held = to > from ? to - from : 0;
    }
    const uint64_t free_time = now - pacer->last_run - held;
    const uint64_t given = VPVR_MIN(pacer->owed, free_time - free_time / SLOWDOWN);
    pacer->owed = VPVR_MIN(pacer->owed - given + held, LONGEST_WAIT);
    pacer->origin += held + given;
}

void vpvr_pacer_run(struct vpvr_pacer *pacer)
{
    const uint64_t start = vpvr_wall_time();
    give_way(pacer, start);
    uint64_t target = start - pacer->origin;
    const uint64_t due = VPVR_MAX(vpvr_card_next_event(pacer->card), vpvr_card_now(pacer->card));
    if (target > due && target - due > MAX_LAG) {
        pacer->origin += target - due - MAX_LAG;
        target = due + MAX_LAG;
    }
    pacer->stalled = !vpvr_card_try_advance(pacer->card, target);
    pacer->last_run = vpvr_wall_time();
    if (pacer->raised == VPVR_NEVER && is_interrupting(pacer))
        pacer->raised = pacer->last_run;
    const uint64_t work = pacer->last_run - start;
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
    const uint64_t delay = due > now ? due - now : 0;
    /* While card time stands still, the next event comes no nearer. */
    if (pacer->raised != VPVR_NEVER && pacer->last_run - pacer->raised > PROMPT_ANSWER &&
        pacer->last_run - pacer->raised < LONGEST_WAIT)
        return VPVR_MAX(delay, STALL_RETRY);
    return delay + VPVR_MIN(pacer->owed, delay * (SLOWDOWN - 1));
}
