/* SPDX-License-Identifier: MIT */
/* Lays one request's data out in card memory, as the host expects each stream. */
#ifndef VPVR_CARD_ENCODER_OFFER_H
#define VPVR_CARD_ENCODER_OFFER_H

#include <vpvr/card.h>

#include "base/buffer.h"
#include "chip/encoder.h"

/*
 * Offers take turns in several places: Linux reads up to a host buffer past the end of one,
 * and clears its first word after the next has been announced.
 */
#define VPVR_OFFER_SLOTS 4

struct vpvr_request {
    enum vpvr_stream stream;
    uint64_t pts;
    bool last;               /* before the end-of-stream interrupt */
    struct vpvr_buffer data; /* in natural byte order; for YUV, luma and then chroma */
};

struct vpvr_offer {
    enum vpvr_stream stream;
    uint64_t pts;
    bool last;
    uint32_t size;        /* of the request's data */
    uint32_t start, end;  /* of that data in BAR0 */
    uint32_t notice[7];   /* for mailbox 9 */
    bool begun, finished; /* the host's fetching of it */
};

/* Offers the request's data from byte `from` on. Only MPEG may take several offers. */
struct vpvr_offer vpvr_offer_stage(struct vpvr_card *card, const struct vpvr_request *request,
                                   size_t from, uint32_t slot);

#endif
