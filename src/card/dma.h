/* SPDX-License-Identifier: MIT */
/* The scatter-gather DMA engine. A start only schedules a transfer; the clock runs it. */
#ifndef VPVR_CARD_DMA_H
#define VPVR_CARD_DMA_H

#include <vpvr/card.h>

#define VPVR_DMA_MAX_ELEMENTS 4096
#define VPVR_DMA_MAX_BYTES (8u << 20)

enum vpvr_dma_direction {
    VPVR_FROM_HOST,
    VPVR_TO_HOST,
    VPVR_DMA_DIRECTIONS
};

struct vpvr_dma {
    struct vpvr_dma_channel {
        bool pending;
        bool by_command;
        uint32_t list;
    } channel[VPVR_DMA_DIRECTIONS];
};

/* The result of a transfer, for the encoder or decoder. */
struct vpvr_dma_result {
    uint32_t status; /* this transfer's bits of DMA_STATUS */
    bool by_command;
    bool failed;
};

void vpvr_dma_reset(struct vpvr_card *card);
/* A write to DMA_CONTROL. */
void vpvr_dma_control(struct vpvr_card *card, uint32_t value);
/* Before a write to DMA_STATUS is stored. */
void vpvr_dma_judge_status(struct vpvr_card *card, uint32_t value);
/* Starts a list for ENC_SCHED_DMA_TO_HOST or DEC_SCHED_DMA_FROM_HOST. */
void vpvr_dma_schedule(struct vpvr_card *card, enum vpvr_dma_direction direction, uint32_t list);
bool vpvr_dma_run(struct vpvr_card *card);

#endif
