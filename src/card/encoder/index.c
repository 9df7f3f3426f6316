/* SPDX-License-Identifier: MIT */
#include "card/encoder/state.h"

/* The table starts with the address of the entry to be written next. */
#define FIRST_ENTRY (VPVR_INDEX_TABLE + 4)

static uint32_t next_entry(const struct vpvr_index *index)
{
    return FIRST_ENTRY + index->next * VPVR_INDEX_ENTRY_SIZE;
}

void vpvr_index_add(void *opaque, const struct vpvr_mux_picture *picture, uint64_t offset,
                    uint32_t length)
{
    struct vpvr_card *card = opaque;
    struct vpvr_index *index = &card->encoder->index;
    if (!index->entries)
        return;
    const uint32_t words[] = {
        length,
        (uint32_t)offset,
        (uint32_t)(offset >> 32),
        VPVR_BIT(picture->type - VPVR_PICTURE_I),
        (uint32_t)picture->pts,
        picture->pts >> 32 & 1,
    };
    for (size_t i = 0; i < VPVR_COUNT(words); i++)
        vpvr_put_le32(card->memory + next_entry(index) + 4 * i, words[i]);
    index->next = (index->next + 1) % index->entries;
    vpvr_put_le32(card->memory + VPVR_INDEX_TABLE, next_entry(index));
}

void vpvr_enc_set_pgm_index_info(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_index *index = &card->encoder->index;
    *index = (struct vpvr_index){
        .entries = call->parameter[0] ? VPVR_MIN(call->parameter[1], VPVR_MAX_INDEX_ENTRIES) : 0,
    };
    memset(card->memory + FIRST_ENTRY, 0, VPVR_MAX_INDEX_ENTRIES * VPVR_INDEX_ENTRY_SIZE);
    vpvr_put_le32(card->memory + VPVR_INDEX_TABLE, FIRST_ENTRY);
    call->result[0] = VPVR_INDEX_TABLE;
    call->result[1] = index->entries;
}
