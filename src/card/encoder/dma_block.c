/* SPDX-License-Identifier: MIT */
#include "card/encoder/state.h"

#define SLOT_SIZE 0xc0000u
/* Far past the luma, so that a DMA that overruns the luma does not count as fetching chroma. */
#define SLOT_CHROMA 0x80000u
#define PCM_SLOT_SIZE 0x8000u
#define MAX_MPEG_BLOCK 0x40000u

static void put_swapped(struct vpvr_card *card, const struct vpvr_dma_block *block,
                        const uint8_t *data)
{
    uint8_t *to = card->memory + block->start;
    const uint32_t whole = block->size & ~3u;
    uint8_t last_word[4] = {0};
    memcpy(last_word, data + whole, block->size - whole);
    vpvr_swap_words(to, data, whole);
    vpvr_swap_words(to + whole, last_word, sizeof last_word);
}

/* Writes the header with the PTS, and moves the block's start past it. */
static void put_header(struct vpvr_card *card, struct vpvr_dma_block *block, uint32_t pts_offset)
{
    uint8_t *header = memset(card->memory + block->start, 0, VPVR_RAW_HEADER_SIZE);
    vpvr_put_le32(header + pts_offset, (uint32_t)(block->pts >> 32));
    vpvr_put_le32(header + pts_offset + 4, (uint32_t)block->pts);
    block->start += VPVR_RAW_HEADER_SIZE;
}

static void stage_yuv(struct vpvr_card *card, struct vpvr_dma_block *block, const uint8_t *data)
{
    const uint32_t luma_size = block->size / 3 * 2;
    const uint32_t chroma = block->start + SLOT_CHROMA;
    memcpy(card->memory + block->start, data, luma_size);
    memcpy(card->memory + chroma, data + luma_size, luma_size / 2);
    const uint32_t words[] = {VPVR_STREAM_YUV,     block->start,
                              luma_size,           chroma,
                              luma_size / 2,       (uint32_t)(block->pts >> 32),
                              (uint32_t)block->pts};
    memcpy(block->words, words, sizeof words);
    block->end = chroma + luma_size / 2;
}

static void stage_pcm(struct vpvr_card *card, struct vpvr_dma_block *block, const uint8_t *data,
                      uint32_t slot)
{
    /* A CX23415 keeps PCM in decoder memory, and counts the offset from there. */
    if (vpvr_is_cx23415(card))
        block->start = VPVR_DECODER_MEMORY + VPVR_PCM_BUFFERS + slot * PCM_SLOT_SIZE;
    block->words[1] = block->start % VPVR_UNIT_MEMORY_SIZE;
    block->words[2] = VPVR_RAW_HEADER_SIZE + block->size;
    put_header(card, block, 0);
    memcpy(card->memory + block->start, data, block->size);
}

struct vpvr_dma_block vpvr_dma_block_stage(struct vpvr_card *card,
                                           const struct vpvr_request *request, size_t from,
                                           uint32_t slot)
{
    const uint32_t block_bytes = card->encoder->settings.block_bytes;
    const uint8_t *data = request->data.data + from;
    const size_t left = request->data.length - from;
    const size_t limit = request->stream != VPVR_STREAM_MPEG ? left
                         : block_bytes                       ? block_bytes
                                                             : MAX_MPEG_BLOCK;
    const uint32_t start = VPVR_CAPTURE_BUFFERS + slot * SLOT_SIZE;
    const uint32_t size = (uint32_t)VPVR_MIN(left, limit);
    struct vpvr_dma_block block = {
        .stream = request->stream,
        .pts = request->pts & VPVR_PTS_MASK,
        .last = request->last && size == left,
        .size = size,
        .start = start,
        .words = {request->stream, start, size},
    };
    switch (request->stream) {
    case VPVR_STREAM_YUV:
        stage_yuv(card, &block, data);
        return block;
    case VPVR_STREAM_PCM:
        stage_pcm(card, &block, data, slot);
        break;
    case VPVR_STREAM_VBI:
        vpvr_put_le32(card->memory + VPVR_VBI_OFFSET - 4, block.start);
        put_header(card, &block, 4);
        put_swapped(card, &block, data);
        break;
    default:
        put_swapped(card, &block, data);
    }
    block.end = block.start + size;
    return block;
}
