/* SPDX-License-Identifier: MIT */
/*
 * libzvbi caches every page that it sees, and forgets them when time jumps or the top row changes.
 * To keep that cache out of the result, each page is resent to it whole, as page 100, with the
 * erase and interrupted-sequence flags set, and with evenly spaced timestamps.
 */
#include "vbi/teletext_render.h"

#include <libzvbi.h>
#include <stdlib.h>

#include "base/error.h"
#include "format/text.h"

#define MAGAZINE 1
#define PAGE 0x100
#define FRAME_SECONDS 0.04
#define TITLE_COLUMN (VPVR_TELETEXT_COLUMNS - VPVR_TELETEXT_TITLE)
#define ERASE_PAGE 0x8
#define OUT_OF_SEQUENCE 0x4
#define TRIPLETS 13
#define TRIPLET_SIZE 3

struct vpvr_teletext_renderer {
    vbi_decoder *decoder;
    uint64_t frames;
    int count;
    /* Three more for two headers and X/28/0. */
    vbi_sliced packets[VPVR_TELETEXT_ROWS + VPVR_TELETEXT_ENHANCEMENTS + 3];
    vbi_page page;
};

/* libzvbi decodes teletext only while an event handler is registered. */
static void ignore_event(vbi_event *event, void *opaque)
{
    (void)event;
    (void)opaque;
}

struct vpvr_teletext_renderer *vpvr_teletext_renderer_new(struct vpvr_error *error)
{
    struct vpvr_teletext_renderer *renderer = vpvr_alloc(sizeof *renderer);
    renderer->decoder = vbi_decoder_new();
    if (renderer->decoder &&
        vbi_event_handler_register(renderer->decoder, VBI_EVENT_TTX_PAGE, ignore_event, NULL))
        return renderer;
    vpvr_fail_as(error, OTHER, "libzvbi cannot start its teletext decoder");
    vpvr_teletext_renderer_free(renderer);
    return NULL;
}

void vpvr_teletext_renderer_free(struct vpvr_teletext_renderer *renderer)
{
    if (renderer && renderer->decoder)
        vbi_decoder_delete(renderer->decoder);
    free(renderer);
}

/* Returns the packet's 40 data bytes, to be filled in. */
static uint8_t *add_packet(struct vpvr_teletext_renderer *renderer, uint32_t number)
{
    vbi_sliced *packet = &renderer->packets[renderer->count++];
    packet->id = VBI_SLICED_TELETEXT_B;
    packet->data[0] = (uint8_t)vbi_ham8(MAGAZINE | (number & 1) << 3);
    packet->data[1] = (uint8_t)vbi_ham8(number >> 1);
    return packet->data + 2;
}

static void copy_characters(uint8_t *to, const uint8_t *from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = vbi_unpar8(from[i]) < 0 ? ' ' : from[i];
}

static void add_header(struct vpvr_teletext_renderer *renderer, uint8_t page, uint8_t alphabet,
                       const uint8_t *title)
{
    const uint8_t option = vbi_rev8(alphabet) >> 4 & 0xe; /* C12 is sent first */
    const uint8_t nibbles[TITLE_COLUMN] = {page & 0xf, page >> 4,       0,     ERASE_PAGE, 0,
                                           0,          OUT_OF_SEQUENCE, option};
    uint8_t *data = add_packet(renderer, VPVR_TELETEXT_HEADER);
    for (size_t i = 0; i < TITLE_COLUMN; i++)
        data[i] = (uint8_t)vbi_ham8(nibbles[i]);
    copy_characters(data + TITLE_COLUMN, title, VPVR_TELETEXT_TITLE);
}

/* Packet X/28/0, so that libzvbi has no choice of its own to make. */
static void add_alphabets(struct vpvr_teletext_renderer *renderer,
                          const struct vpvr_teletext_content *content)
{
    const uint32_t triplets[TRIPLETS] = {content->alphabet << 7 |
                                             vpvr_bits(content->second_alphabet, 0, 4) << 14,
                                         content->second_alphabet >> 4};
    uint8_t *data = add_packet(renderer, VPVR_TELETEXT_PAGE_SETTINGS);
    data[0] = (uint8_t)vbi_ham8(0);
    for (size_t i = 0; i < TRIPLETS; i++)
        vbi_ham24p(data + 1 + i * TRIPLET_SIZE, triplets[i]);
}

/* Mosaics and the lower halves of tall characters are blank. */
static struct vpvr_text_cell to_cell(const vbi_char *from, uint8_t alphabet)
{
    const uint16_t unicode = vpvr_alphabet_correct(alphabet, from->unicode);
    if (from->size == VBI_OVER_TOP)
        return (struct vpvr_text_cell){.unicode = VPVR_RIGHT_HALF};
    if (from->size > VBI_OVER_TOP || unicode <= ' ' || !vbi_is_print(unicode))
        return (struct vpvr_text_cell){0};
    return (struct vpvr_text_cell){unicode,
                                   {.colour = from->foreground & VPVR_TEXT_WHITE,
                                    .background = from->background & VPVR_TEXT_WHITE}};
}

/* Fills `cells`, and writes them as text. Returns its end, after trimming. */
static char *put_row(char *out, struct vpvr_text_cell *cells, const vbi_char *from, size_t count,
                     uint8_t alphabet)
{
    char *end = out;
    for (size_t i = 0; i < count; i++) {
        cells[i] = to_cell(&from[i], alphabet);
        if (!cells[i].unicode)
            *out++ = ' ';
        else if (cells[i].unicode != VPVR_RIGHT_HALF)
            end = out = vpvr_put_utf8(out, cells[i].unicode);
    }
    return end;
}

bool vpvr_teletext_render(struct vpvr_teletext_renderer *renderer, const uint8_t *title,
                          const struct vpvr_teletext_content *content,
                          struct vpvr_teletext_text *text)
{
    renderer->count = 0;
    add_header(renderer, PAGE & 0xff, content->alphabet, title);
    add_alphabets(renderer, content);
    for (size_t i = 0; i < VPVR_TELETEXT_ENHANCEMENTS; i++)
        if (content->enhancements[i][0])
            memcpy(add_packet(renderer, VPVR_TELETEXT_ENHANCEMENT), content->enhancements[i],
                   VPVR_TELETEXT_COLUMNS);
    for (uint32_t row = 0; row < VPVR_TELETEXT_ROWS; row++)
        copy_characters(add_packet(renderer, row + 1), content->rows[row], VPVR_TELETEXT_COLUMNS);
    add_header(renderer, 0xff, 0, title); /* a filler header, which ends the page */
    vbi_decode(renderer->decoder, renderer->packets, renderer->count,
               (double)++renderer->frames * FRAME_SECONDS);

    vbi_page *page = &renderer->page;
    if (!vbi_fetch_vt_page(renderer->decoder, page, PAGE, VBI_ANY_SUBNO, VBI_WST_LEVEL_1p5,
                           VPVR_TELETEXT_ROWS + 1, false))
        return false;
    struct vpvr_text_cell *top = text->screen.cells[0];
    *put_row(text->title, top, page->text + TITLE_COLUMN, VPVR_TELETEXT_TITLE, content->alphabet) =
        '\0';
    memset(top, 0, sizeof text->screen.cells[0]);
    char *out = text->rows;
    for (ptrdiff_t row = 1; row <= VPVR_TELETEXT_ROWS; row++) {
        out = put_row(out, text->screen.cells[row], page->text + row * page->columns,
                      VPVR_TELETEXT_COLUMNS, content->alphabet);
        *out++ = '\n';
    }
    *out = '\0';
    vbi_unref_page(page);
    return true;
}
