/* SPDX-License-Identifier: MIT */
#include "card/encoder/state.h"

/* Linux writes this over the first word of an offer that it has accepted. */
#define COOKIE 0x000001feu
#define PATIENCE (500 * VPVR_MS)
#define ATTEMPTS 4
/* What one frame's time can add. */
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

static void make_offer(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    card->clock.due[VPVR_TIMER_REQUEST] = VPVR_NEVER;
    if (!requests->count)
        return;
    const struct vpvr_offer *offer = &requests->offer;
    requests->slot = (requests->slot + 1) % VPVR_OFFER_SLOTS;
    requests->offer =
        vpvr_offer_stage(card, &requests->queue[0], requests->fetched, requests->slot);
    if (offer->stream != VPVR_STREAM_VBI)
        vpvr_mailbox_post(card, VPVR_UNIT_ENCODER, VPVR_MAILBOX_REQUEST, offer->notice,
                          VPVR_COUNT(offer->notice));
    vpvr_irq_raise(card, interrupt_of(offer->stream));
    card->clock.due[VPVR_TIMER_REQUEST] = card->clock.now + PATIENCE;
}

void vpvr_request_add(struct vpvr_card *card, const struct vpvr_request *request)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    requests->queue[requests->count++] = *request;
    if (requests->count == 1)
        make_offer(card);
}

void vpvr_requests_end(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    if (!requests->count) {
        vpvr_irq_raise(card, VPVR_IRQ_END_OF_STREAM);
        return;
    }
    requests->queue[requests->count - 1].last = true;
    requests->offer.last |= requests->count == 1 && requests->fetched + requests->offer.size ==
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

static void retire_offer(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    vpvr_irq_clear(card, interrupt_of(requests->offer.stream));
    if (requests->offer.last)
        vpvr_irq_raise(card, VPVR_IRQ_END_OF_STREAM);
    requests->attempts = 0;
    requests->fetched += requests->offer.size;
    if (requests->fetched == requests->queue[0].data.length)
        remove_request(requests, 0);
    make_offer(card);
}

void vpvr_requests_drop(struct vpvr_card *card, uint32_t streams)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    const bool on_offer = requests->count && streams & VPVR_BIT(requests->offer.stream);
    for (uint32_t i = requests->count; i-- > 0;)
        if (streams & VPVR_BIT(requests->queue[i].stream))
            remove_request(requests, i);
    if (streams & VPVR_BIT(VPVR_STREAM_MPEG) || !card->encoder->streams)
        vpvr_irq_clear(card, VPVR_IRQ_END_OF_STREAM);
    if (on_offer) {
        vpvr_irq_clear(card, interrupt_of(requests->offer.stream));
        make_offer(card);
    }
}

/* Linux drops a request that it has no buffer for, and does not tell the card. */
bool vpvr_request_expire(struct vpvr_card *card)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    const struct vpvr_offer *offer = &requests->offer;
    const bool unseen = VPVR_REG(card, IRQ_STATUS) & interrupt_of(offer->stream);
    const bool accepted = !offer->begun && vpvr_get_le32(card->memory + offer->start) == COOKIE;
    if (!unseen && ++requests->attempts == ATTEMPTS) {
        vpvr_log(&card->log, "%s data is lost: the driver saw its interrupt and never fetched it",
                 stream_names[offer->stream]);
        retire_offer(card);
    } else if (unseen || accepted) {
        card->clock.due[VPVR_TIMER_REQUEST] = card->clock.now + PATIENCE;
    } else {
        make_offer(card);
    }
    return true;
}

void vpvr_request_fetched(struct vpvr_card *card, uint32_t offset, uint32_t length)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    struct vpvr_offer *offer = &requests->offer;
    if (!requests->count || offset >= offer->end || offset + length <= offer->start)
        return;
    offer->begun = true;
    offer->finished |= offset + length >= offer->end;
    /* In case the offer was repeated just as the driver took it. */
    vpvr_irq_clear(card, interrupt_of(offer->stream));
    card->clock.due[VPVR_TIMER_REQUEST] = card->clock.now + PATIENCE;
}

void vpvr_request_dma_ended(struct vpvr_card *card, const struct vpvr_dma_result *result)
{
    struct vpvr_requests *requests = &card->encoder->requests;
    struct vpvr_offer *offer = &requests->offer;
    const uint32_t notice[] = {result->status, offer->stream, (uint32_t)offer->pts,
                               (uint32_t)(offer->pts >> 32)};
    memcpy(requests->dma_notice, notice, sizeof notice);
    vpvr_mailbox_post(card, VPVR_UNIT_ENCODER, VPVR_MAILBOX_DMA_STATUS, notice, VPVR_COUNT(notice));
    if (result->failed)
        offer->finished = false;
    if (requests->count && offer->finished)
        retire_offer(card);
}

void vpvr_enc_sched_dma_to_host(struct vpvr_card *card, struct vpvr_call *call)
{
    if (call->parameter[0])
        vpvr_dma_schedule(card, VPVR_TO_HOST, call->parameter[0]);
    else if (card->encoder->requests.count)
        retire_offer(card);
}

void vpvr_enc_get_prev_dma_info_mb_10(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_offer *offer = &card->encoder->requests.offer;
    memcpy(call->result, offer->notice, sizeof offer->notice);
}

void vpvr_enc_get_prev_dma_info_mb_9(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_requests *requests = &card->encoder->requests;
    memcpy(call->result, requests->dma_notice, sizeof requests->dma_notice);
}

void vpvr_enc_get_seq_end(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_offer *offer = &card->encoder->requests.offer;
    call->result[0] = offer->last;
    call->result[1] = offer->last ? offer->size : 0;
}
