/* SPDX-License-Identifier: MIT */
/*
 * Captured data on its way to the host. It waits in a queue, and one block at a time is put in card
 * memory and announced, because all streams share one mailbox.
 */
#ifndef VPVR_CARD_ENCODER_REQUESTS_H
#define VPVR_CARD_ENCODER_REQUESTS_H

#include "card/encoder/dma_block.h"

#define VPVR_MAX_REQUESTS 256
#define VPVR_MAX_BACKLOG (4u << 20) /* bytes */

/* All zeros is an empty one. */
struct vpvr_requests {
    struct vpvr_request queue[VPVR_MAX_REQUESTS]; /* `block` comes from the first */
    uint32_t count;
    size_t fetched; /* bytes of the first request in earlier blocks */
    uint32_t slot;
    uint32_t attempts;

    struct vpvr_dma_block block;
    uint32_t dma_status[4]; /* for mailbox 8 */
};

/* Whether the input should wait for the host to catch up. */
bool vpvr_requests_backed_up(const struct vpvr_requests *requests);

/* Takes over the request's data. */
void vpvr_request_add(struct vpvr_card *card, const struct vpvr_request *request);

/* Raises the end-of-stream interrupt once the host has fetched all that is queued. */
void vpvr_requests_end(struct vpvr_card *card);

/* Forgets the requests of the streams whose bits are set, and their interrupts. */
void vpvr_requests_drop(struct vpvr_card *card, uint32_t streams);

#endif
