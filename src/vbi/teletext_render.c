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
    vpvr_error_set(error, "libzvbi cannot start its teletext decoder");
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

static void add_header(struct vpvr_teletext_renderer *renderer, uint8_t page, uint8_t language,
                       const uint8_t *title)
{
    const uint8_t nibbles[TITLE_COLUMN] = {page & 0xf, page >> 4,       0,       ERASE_PAGE, 0,
                                           0,          OUT_OF_SEQUENCE, language};
    uint8_t *data = add_packet(renderer, VPVR_TELETEXT_HEADER);
    for (size_t i = 0; i < TITLE_COLUMN; i++)
        data[i] = (uint8_t)vbi_ham8(nibbles[i]);
    copy_characters(data + TITLE_COLUMN, title, VPVR_TELETEXT_TITLE);
}

static void add_if_sent(struct vpvr_teletext_renderer *renderer, uint32_t number,
                        const uint8_t *data)
{
    if (data[0])
        memcpy(add_packet(renderer, number), data, VPVR_TELETEXT_COLUMNS);
}

/* Mosaics and the lower halves of tall characters are spaces. Returns the end, after trimming. */
static char *put_row(char *out, const vbi_char *cells, size_t count)
{
    char *end = out;
    for (const vbi_char *cell = cells; cell < cells + count; cell++) {
        if (cell->size == VBI_OVER_TOP) /* the right half of a wide character */
            continue;
        if (cell->size > VBI_OVER_TOP || cell->unicode <= ' ' || !vbi_is_print(cell->unicode))
            *out++ = ' ';
        else
            end = out = vpvr_put_utf8(out, cell->unicode);
    }
    return end;
}

bool vpvr_teletext_render(struct vpvr_teletext_renderer *renderer, const uint8_t *title,
                          const struct vpvr_teletext_content *content,
                          struct vpvr_teletext_text *text)
{
    renderer->count = 0;
    add_header(renderer, PAGE & 0xff, content->language, title);
    add_if_sent(renderer, VPVR_TELETEXT_PAGE_SETTINGS, content->settings);
    for (size_t i = 0; i < VPVR_TELETEXT_ENHANCEMENTS; i++)
        add_if_sent(renderer, VPVR_TELETEXT_ENHANCEMENT, content->enhancements[i]);
    for (uint32_t row = 0; row < VPVR_TELETEXT_ROWS; row++)
        copy_characters(add_packet(renderer, row + 1), content->rows[row], VPVR_TELETEXT_COLUMNS);
    add_header(renderer, 0xff, 0, title); /* a filler header, which ends the page */
    vbi_decode(renderer->decoder, renderer->packets, renderer->count,
               (double)++renderer->frames * FRAME_SECONDS);

    vbi_page *page = &renderer->page;
    if (!vbi_fetch_vt_page(renderer->decoder, page, PAGE, VBI_ANY_SUBNO, VBI_WST_LEVEL_1p5,
                           VPVR_TELETEXT_ROWS + 1, false))
        return false;
    *put_row(text->title, page->text + TITLE_COLUMN, VPVR_TELETEXT_TITLE) = '\0';
    char *out = text->rows;
    for (ptrdiff_t row = 1; row <= VPVR_TELETEXT_ROWS; row++) {
        out = put_row(out, page->text + row * page->columns, VPVR_TELETEXT_COLUMNS);
        *out++ = '\n';
    }
    *out = '\0';
    vbi_unref_page(page);
    return true;
}
