/* SPDX-License-Identifier: MIT */
/* Tells the host what passes between the driver and the card, a line at a time. */
#ifndef VPVR_CARD_TRACE_H
#define VPVR_CARD_TRACE_H

#include <vpvr/card.h>

#include "base/util.h"

/* In the order of the bits of enum vpvr_trace_kind. */
#define VPVR_TRACE_KINDS 7
extern const char *const vpvr_trace_names[VPVR_TRACE_KINDS];

struct vpvr_call;

struct vpvr_trace {
    uint32_t kinds;
    void (*write)(void *opaque, const char *line);
    void *opaque;
};

/* Each returns at once if its kind is off. */
VPVR_PRINTF(3, 4)
void vpvr_trace(const struct vpvr_card *card, enum vpvr_trace_kind kind, const char *format, ...);
void vpvr_trace_register(const struct vpvr_card *card, const char *verb, uint32_t offset,
                         uint32_t value);
void vpvr_trace_interrupts(const struct vpvr_card *card, const char *verb, uint32_t bits);
/* A call as it arrives, and its results. */
void vpvr_trace_call(const struct vpvr_card *card, uint32_t mailbox, const struct vpvr_call *call);
void vpvr_trace_result(const struct vpvr_card *card, const struct vpvr_call *call, bool defined);

#endif
