/* SPDX-License-Identifier: MIT */
/* Puts a request's data in card memory, in its stream's layout, for the host to fetch by DMA. */
#ifndef VPVR_CARD_ENCODER_DMA_BLOCK_H
#define VPVR_CARD_ENCODER_DMA_BLOCK_H

#include <vpvr/card.h>

#include "base/buffer.h"
#include "chip/encoder.h"

/*
 * Blocks rotate through several slots, because Linux reads up to a host buffer past the end of a
 * block, and clears its first word after the next block has been announced.
 */
#define VPVR_DMA_BLOCK_SLOTS 4

struct vpvr_request {
    enum vpvr_stream stream;
    uint64_t pts;
    bool last;               /* before the end-of-stream interrupt */
    struct vpvr_buffer data; /* in natural byte order; for YUV, luma and then chroma */
};

struct vpvr_dma_block {
    enum vpvr_stream stream;
    uint64_t pts;
    bool last;
    uint32_t size;        /* bytes taken from the request */
    uint32_t start, end;  /* of that data in BAR0 */
    uint32_t words[7];    /* for mailbox 9 */
    bool begun, finished; /* the host has fetched some of it, and its end */
};

/* Stages the request's data from byte `from` on. Only MPEG may need several blocks. */
struct vpvr_dma_block vpvr_dma_block_stage(struct vpvr_card *card,
                                           const struct vpvr_request *request, size_t from,
                                           uint32_t slot);

#endif
