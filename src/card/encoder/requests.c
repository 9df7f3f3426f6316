/* SPDX-License-Identifier: MIT */
#include "card/encoder/state.h"

/* Linux writes this over the first word of a block when it queues the DMA for it. */
#define COOKIE 0x000001feu
#define FETCH_TIMEOUT (500 * VPVR_MS)
#define ATTEMPTS 4
/* The most requests that one input frame can add. */
#define REQUESTS_PER_FRAME 8

static const char *const stream_names[] = {"MPEG", "YUV", "PCM", "VBI"};

static uint32_t interrupt_of(enum vpvr_stream stream)
{
    return stream == VPVR_STREAM_VBI ? VPVR_IRQ_VBI_CAPTURE : VPVR_IRQ_CAPTURE;
}

bool vpvr_requests_backed_up(const struct vpvr_requests *requests)
{
    size_t bytes = 0;
    for (uint32_t i = 0; i < requests->count; i++)
        bytes += requests->queue[i].data.length;
    return bytes > VPVR_MAX_BACKLOG || requests->count > VPVR_MAX_REQUESTS - REQUESTS_PER_FRAME;
}

static void announce_block(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    card->clock.due[VPVR_TIMER_REQUEST] = VPVR_NEVER;
    if (!requests->count)
        return;
    const struct vpvr_dma_block *block = &requests->block;
    requests->slot = (requests->slot + 1) % VPVR_DMA_BLOCK_SLOTS;
    requests->block =
        vpvr_dma_block_stage(card, &requests->queue[0], requests->fetched, requests->slot);
    if (block->stream != VPVR_STREAM_VBI)
        vpvr_mailbox_post(card, VPVR_UNIT_ENCODER, VPVR_MAILBOX_REQUEST, block->words,
                          VPVR_COUNT(block->words));
    vpvr_irq_raise(card, interrupt_of(block->stream));
    card->clock.due[VPVR_TIMER_REQUEST] = card->clock.now + FETCH_TIMEOUT;
}

void vpvr_request_add(struct vpvr_card *card, const struct vpvr_request *request)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    requests->queue[requests->count++] = *request;
    if (requests->count == 1)
        announce_block(card);
}

void vpvr_requests_end(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    if (!requests->count) {
        vpvr_irq_raise(card, VPVR_IRQ_END_OF_STREAM);
        return;
    }
    requests->queue[requests->count - 1].last = true;
    requests->block.last |= requests->count == 1 && requests->fetched + requests->block.size ==
                                                        requests->queue[0].data.length;
}

static void remove_request(struct vpvr_requests *requests, uint32_t position)
{
    struct vpvr_request *request = &requests->queue[position];
    vpvr_buffer_free(&request->data);
    memmove(request, request + 1, (--requests->count - position) * sizeof *request);
    if (position == 0)
        requests->fetched = requests->attempts = 0;
}

static void complete_block(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    vpvr_irq_clear(card, interrupt_of(requests->block.stream));
    if (requests->block.last)
        vpvr_irq_raise(card, VPVR_IRQ_END_OF_STREAM);
    requests->attempts = 0;
    requests->fetched += requests->block.size;
    if (requests->fetched == requests->queue[0].data.length)
        remove_request(requests, 0);
    announce_block(card);
}

void vpvr_requests_drop(struct vpvr_card *card, uint32_t streams)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    const bool announced = requests->count && streams & VPVR_BIT(requests->block.stream);
    for (uint32_t i = requests->count; i-- > 0;)
        if (streams & VPVR_BIT(requests->queue[i].stream))
            remove_request(requests, i);
    if (streams & VPVR_BIT(VPVR_STREAM_MPEG) || !card->encoder->streams)
        vpvr_irq_clear(card, VPVR_IRQ_END_OF_STREAM);
    if (announced) {
        vpvr_irq_clear(card, interrupt_of(requests->block.stream));
        announce_block(card);
    }
}

/*
 * Linux silently ignores a block that it has no buffer for. So announce it again after
 * FETCH_TIMEOUT, and give up after ATTEMPTS. A pending interrupt is only waited for.
 */
bool vpvr_request_expire(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    const struct vpvr_dma_block *block = &requests->block;
    const bool unseen = VPVR_REG(card, IRQ_STATUS) & interrupt_of(block->stream);
    const bool accepted = !block->begun && vpvr_get_le32(card->memory + block->start) == COOKIE;
    if (!unseen && ++requests->attempts == ATTEMPTS) {
        vpvr_log(&card->log, "%s data is lost: the driver saw its interrupt and never fetched it",
                 stream_names[block->stream]);
        complete_block(card);
    } else if (unseen || accepted) {
        card->clock.due[VPVR_TIMER_REQUEST] = card->clock.now + FETCH_TIMEOUT;
    } else {
        announce_block(card);
    }
    return true;
}

void vpvr_request_fetched(struct vpvr_card *card, uint32_t offset, uint32_t length)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    struct vpvr_dma_block *block = &requests->block;
    if (!requests->count || offset >= block->end || offset + length <= block->start)
        return;
    block->begun = true;
    block->finished |= offset + length >= block->end;
    /* The block may have been announced again just as the driver began to fetch it. */
    vpvr_irq_clear(card, interrupt_of(block->stream));
    card->clock.due[VPVR_TIMER_REQUEST] = card->clock.now + FETCH_TIMEOUT;
}

void vpvr_request_dma_ended(struct vpvr_card *card, const struct vpvr_dma_result *result)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    struct vpvr_dma_block *block = &requests->block;
    const uint32_t words[] = {result->status, block->stream, (uint32_t)block->pts,
                              (uint32_t)(block->pts >> 32)};
    memcpy(requests->dma_status, words, sizeof words);
    vpvr_mailbox_post(card, VPVR_UNIT_ENCODER, VPVR_MAILBOX_DMA_STATUS, words, VPVR_COUNT(words));
    if (result->failed)
        block->finished = false;
    if (requests->count && block->finished)
        complete_block(card);
}

void vpvr_enc_sched_dma_to_host(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_requests *requests = &card->encoder->requests;
    /* The chip document knows only type 0, so that passes for any stream. */
    if (call->parameter[2] && requests->count && call->parameter[2] != requests->block.stream)
        vpvr_note(&card->log, "a real card would act on the type in ENC_SCHED_DMA_TO_HOST; this "
                              "one goes by the buffer that it announced, which has another");
    if (call->parameter[0])
        vpvr_dma_schedule(card, VPVR_TO_HOST, call->parameter[0]);
    else if (requests->count)
        complete_block(card);
}

void vpvr_enc_get_prev_dma_info_mb_10(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_dma_block *block = &card->encoder->requests.block;
    memcpy(call->result, block->words, sizeof block->words);
}

void vpvr_enc_get_prev_dma_info_mb_9(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_requests *requests = &card->encoder->requests;
    memcpy(call->result, requests->dma_status, sizeof requests->dma_status);
}

void vpvr_enc_get_seq_end(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_dma_block *block = &card->encoder->requests.block;
    call->result[0] = block->last;
    call->result[1] = block->last ? block->size : 0;
}
