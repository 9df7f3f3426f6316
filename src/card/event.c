/* SPDX-License-Identifier: MIT */
#include "card/event.h"

#include "card/state.h"

void vpvr_event_subscribe(struct vpvr_card *card, struct vpvr_event *event,
                          const struct vpvr_call *call)
{
    const uint32_t interrupt = call->parameter[2];
    if (!vpvr_parameter_within(card, call, 1, 0, 1) ||
        (call->parameter[3] != VPVR_NO_MAILBOX &&
         !vpvr_parameter_within(card, call, 3, 0, VPVR_MAILBOXES - 1)))
        return;
    *event = (struct vpvr_event){
        .enabled = call->parameter[1],
        .unit = vpvr_command_unit(call->code),
        .number = call->parameter[0],
        /* The chip document says that this is a bit number, but Linux sends a mask. */
        .interrupts = interrupt && interrupt < 32 ? VPVR_BIT(interrupt) : interrupt,
        .mailbox = call->parameter[3],
    };
}

void vpvr_event_fire(struct vpvr_card *card, struct vpvr_event *event, uint32_t detail)
{
    if (!event->enabled)
        return;
    const uint32_t words[] = {event->number, ++event->count, detail};
    if (event->mailbox != VPVR_NO_MAILBOX)
        vpvr_mailbox_post(card, event->unit, event->mailbox, words, VPVR_COUNT(words));
    vpvr_irq_raise(card, event->interrupts);
}
