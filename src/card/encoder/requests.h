/*
 * Captured data on its way to the host. It waits in a queue, and one piece at a time is put in
 * card memory and announced, because all streams share one mailbox.
 */
#ifndef VPVR_CARD_ENCODER_REQUESTS_H
#define VPVR_CARD_ENCODER_REQUESTS_H

#include <vpvr/card.h>

#include "base/buffer.h"
#include "chip/encoder.h"

#define VPVR_MAX_REQUESTS 256
#define VPVR_MAX_BACKLOG (4u << 20) /* bytes */

struct vpvr_request {
    enum vpvr_stream stream;
    uint64_t pts;
    bool last;               /* of an MPEG stream that ran to its end */
    struct vpvr_buffer data; /* in natural byte order */
};

/* All zeros is an empty one. */
struct vpvr_requests {
    struct vpvr_request queue[VPVR_MAX_REQUESTS]; /* the first is on offer */
    uint32_t count;
    size_t fetched; /* of the first, by earlier offers */
    uint32_t slot;
    uint32_t attempts;

    struct vpvr_offer {
        enum vpvr_stream stream;
        uint64_t pts;
        bool last;
        uint32_t size;        /* of the request's data */
        uint32_t start, end;  /* of that data in BAR0 */
        uint32_t notice[7];   /* for mailbox 9 */
        bool begun, finished; /* the host's fetching of it */
    } offer;
    uint32_t dma_notice[4]; /* for mailbox 8 */
};

/* Whether the input should wait for the host to catch up. */
bool vpvr_requests_backed_up(const struct vpvr_requests *requests);

/* Takes over the request's data. */
void vpvr_request_add(struct vpvr_card *card, const struct vpvr_request *request);

/* Forgets the requests of the streams whose bits are set, and their interrupts. */
void vpvr_requests_drop(struct vpvr_card *card, uint32_t streams);

#endif
