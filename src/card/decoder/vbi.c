/* SPDX-License-Identifier: MIT */
#include "card/decoder/state.h"
#include "format/mpeg/start_codes.h"
#include "format/vbi/itv0.h"

/*
 * The table is an offset, a length and a ring of slots, since Linux copies a slot late: on a busy
 * host, by more than half a second.
 */
#define TABLE_HEADER 16
#define SLOTS 48
#define SLOT_SIZE 2304         /* what Linux copies, whatever the length */
#define MAX_WAITING (2u << 20) /* bytes */
/* Data is left out when it is this many pictures late, as in fast play. */
#define MAX_LATENESS 16
#define START_CODE_SIZE 4

_Static_assert(VPVR_VBI_TABLE + TABLE_HEADER + SLOTS * SLOT_SIZE <= 8u << 20,
               "the table fits the decoder's 8 MiB");

/* In the queue, before each payload. */
struct entry {
    uint64_t picture;
    size_t size;
};

static void enqueue(struct vpvr_card *card, const uint8_t *payload, size_t size, uint64_t picture)
{
    struct vpvr_buffer *waiting = &card->decoder->vbi.waiting;
    if (!vpvr_is_itv0(payload, size) || card->decoder->speed.reverse)
        return;
    if (waiting->length >= MAX_WAITING) {
        vpvr_log(&card->log, "VBI data is lost: the stream has far more of it than pictures");
        return;
    }
    const struct entry entry = {picture, VPVR_MIN(size, VPVR_ITV0_MAX_SIZE)};
    vpvr_buffer_append(waiting, &entry, sizeof entry);
    vpvr_buffer_append(waiting, payload, entry.size);
}

void vpvr_vbi_take_packet(struct vpvr_card *card, const uint8_t *payload, size_t size,
                          uint64_t picture)
{
    if (card->decoder->vbi.source == VPVR_EXTRACT_PACKETS)
        enqueue(card, payload, size, picture);
}

void vpvr_vbi_take_user_data(struct vpvr_card *card, const struct vpvr_coded_frame *frame,
                             uint64_t picture)
{
    if (card->decoder->vbi.source != VPVR_EXTRACT_USER_DATA)
        return;
    const uint8_t *end = frame->data + frame->size;
    const uint8_t *code = vpvr_find_start_code(frame->data, end);
    while (code) {
        const uint8_t *payload = code + START_CODE_SIZE;
        const uint8_t *next = vpvr_find_start_code(payload, end);
        if (code[3] == VPVR_CODE_USER_DATA)
            enqueue(card, payload, (size_t)((next ? next : end) - payload), picture);
        code = next;
    }
}

void vpvr_vbi_picture_shown(struct vpvr_vbi_playback *vbi, uint64_t picture)
{
    vbi->due = VPVR_MAX(vbi->due, picture);
    vbi->new_picture = true;
}

static void publish(struct vpvr_card *card, const uint8_t *payload, size_t size)
{
    struct vpvr_vbi_playback *vbi = &card->decoder->vbi;
    uint8_t *table = card->memory + VPVR_DECODER_MEMORY + VPVR_VBI_TABLE;
    vbi->slot = (vbi->slot + 1) % SLOTS;
    const uint32_t offset = TABLE_HEADER + vbi->slot * SLOT_SIZE;
    uint8_t words[SLOT_SIZE] = {0};
    memcpy(words, payload, size);
    vpvr_swap_words(table + offset, words, sizeof words);
    vpvr_put_le32(table, offset);
    vpvr_put_le32(table + 4, (uint32_t)vpvr_round_up(size, 4));
    vpvr_irq_raise(card, VPVR_IRQ_VBI_REINSERT);
}

void vpvr_vbi_announce(struct vpvr_card *card)
{
    struct vpvr_vbi_playback *vbi = &card->decoder->vbi;
    size_t taken = 0;
    for (bool wanted = vbi->new_picture; wanted && taken < vbi->waiting.length;) {
        struct entry entry;
        memcpy(&entry, vbi->waiting.data + taken, sizeof entry);
        if (entry.picture > vbi->due)
            break;
        wanted = vbi->due - entry.picture >= MAX_LATENESS;
        if (!wanted)
            publish(card, vbi->waiting.data + taken + sizeof entry, entry.size);
        taken += sizeof entry + entry.size;
    }
    if (taken)
        vpvr_buffer_consume(&vbi->waiting, taken);
    vbi->new_picture = false;
}

void vpvr_vbi_flush(struct vpvr_card *card)
{
    struct vpvr_vbi_playback *vbi = &card->decoder->vbi;
    vpvr_buffer_free(&vbi->waiting);
    vbi->due = 0;
    vbi->new_picture = false;
    vpvr_irq_clear(card, VPVR_IRQ_VBI_REINSERT);
}

void vpvr_dec_extract_vbi(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->decoder->vbi.source =
            call->parameter[0] ? VPVR_EXTRACT_PACKETS : VPVR_EXTRACT_USER_DATA;
    call->result[0] = VPVR_VBI_TABLE;
    call->result[1] = TABLE_HEADER + SLOTS * SLOT_SIZE;
}
