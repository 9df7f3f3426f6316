/* SPDX-License-Identifier: MIT */
#include "card/encoder/state.h"

#define SLOT_SIZE 0xc0000u
/* Far enough from the luma that reading past its end does not look like fetching the chroma. */
#define SLOT_CHROMA 0x80000u
#define PCM_SLOT_SIZE 0x8000u
#define MAX_MPEG_OFFER 0x40000u

static void put_swapped(struct vpvr_card *card, const struct vpvr_offer *offer, const uint8_t *data)
{
    uint8_t *to = card->memory + offer->start;
    const uint32_t whole = offer->size & ~3u;
    uint8_t last_word[4] = {0};
    memcpy(last_word, data + whole, offer->size - whole);
    vpvr_swap_words(to, data, whole);
    vpvr_swap_words(to + whole, last_word, sizeof last_word);
}

/* Puts three words in front of the data. */
static void put_header(struct vpvr_card *card, struct vpvr_offer *offer, uint32_t pts_offset)
{
    uint8_t *header = memset(card->memory + offer->start, 0, VPVR_RAW_HEADER_SIZE);
    vpvr_put_le32(header + pts_offset, (uint32_t)(offer->pts >> 32));
    vpvr_put_le32(header + pts_offset + 4, (uint32_t)offer->pts);
    offer->start += VPVR_RAW_HEADER_SIZE;
}

static void stage_yuv(struct vpvr_card *card, struct vpvr_offer *offer, const uint8_t *data)
{
    const uint32_t luma_size = offer->size / 3 * 2;
    const uint32_t chroma = offer->start + SLOT_CHROMA;
    memcpy(card->memory + offer->start, data, luma_size);
    memcpy(card->memory + chroma, data + luma_size, luma_size / 2);
    const uint32_t notice[] = {VPVR_STREAM_YUV,     offer->start,
                               luma_size,           chroma,
                               luma_size / 2,       (uint32_t)(offer->pts >> 32),
                               (uint32_t)offer->pts};
    memcpy(offer->notice, notice, sizeof notice);
    offer->end = chroma + luma_size / 2;
}

static void stage_pcm(struct vpvr_card *card, struct vpvr_offer *offer, const uint8_t *data,
                      uint32_t slot)
{
    /* A CX23415 keeps it in decoder memory, and counts the offset from there. */
    if (vpvr_is_cx23415(card))
        offer->start = VPVR_DECODER_MEMORY + VPVR_PCM_BUFFERS + slot * PCM_SLOT_SIZE;
    offer->notice[1] = offer->start % VPVR_UNIT_MEMORY_SIZE;
    offer->notice[2] = VPVR_RAW_HEADER_SIZE + offer->size;
    put_header(card, offer, 0);
    memcpy(card->memory + offer->start, data, offer->size);
}

struct vpvr_offer vpvr_offer_stage(struct vpvr_card *card, const struct vpvr_request *request,
                                   size_t from, uint32_t slot)
{
    const uint32_t block = card->encoder->settings.block_bytes;
    const uint8_t *data = request->data.data + from;
    const size_t left = request->data.length - from;
    const size_t limit = request->stream != VPVR_STREAM_MPEG ? left
                         : block                             ? block
                                                             : MAX_MPEG_OFFER;
    const uint32_t start = VPVR_CAPTURE_BUFFERS + slot * SLOT_SIZE;
    const uint32_t size = (uint32_t)VPVR_MIN(left, limit);
    struct vpvr_offer offer = {
        .stream = request->stream,
        .pts = request->pts & VPVR_PTS_MASK,
        .last = request->last && size == left,
        .size = size,
        .start = start,
        .notice = {request->stream, start, size},
    };
    switch (request->stream) {
    case VPVR_STREAM_YUV:
        stage_yuv(card, &offer, data);
        return offer;
    case VPVR_STREAM_PCM:
        stage_pcm(card, &offer, data, slot);
        break;
    case VPVR_STREAM_VBI:
        vpvr_put_le32(card->memory + VPVR_VBI_OFFSET - 4, offer.start);
        put_header(card, &offer, 4);
        put_swapped(card, &offer, data);
        break;
    default:
        put_swapped(card, &offer, data);
    }
    offer.end = offer.start + size;
    return offer;
}
