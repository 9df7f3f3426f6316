/* SPDX-License-Identifier: MIT */
#include "vbi/teletext.h"

#include <libzvbi.h>
#include <stdlib.h>

#include "base/error.h"
#include "chip/standard.h"

#define HEADER_NIBBLES 8
#define FILLER_PAGE 0xff /* its header only ends the page before it */
/* A longer gap ends all pages, since the headers that would have ended them may be lost. */
#define MAX_GAP (VPVR_PTS_RATE / 2)

/* A page as last received. A header without the erase flag (C4) adds rows to it. */
struct cached_page {
    uint32_t subcode;
    bool was_flagged;
    struct vpvr_teletext_content content;
};

/* A magazine sends one page at a time. */
struct magazine {
    bool receiving;
    struct vpvr_teletext_page page;
    uint8_t title[VPVR_TELETEXT_TITLE];
    struct vpvr_teletext_content content;
    struct vpvr_designation designation; /* for pages without their own */
};

struct vpvr_teletext {
    uint32_t wanted, region;
    vpvr_teletext_handler *handler;
    void *opaque;
    struct vpvr_teletext_renderer *renderer;
    uint64_t time;
    struct magazine magazines[VPVR_TELETEXT_MAGAZINES];
    struct cached_page cached[VPVR_TELETEXT_PAGES];
};

/* libzvbi's vbi_unham16p() shifts -1, which is undefined. Zeros stand for a line without data. */
int vpvr_teletext_address(const uint8_t *packet)
{
    const int low = vbi_unham8(packet[0]), high = vbi_unham8(packet[1]);
    return low < 0 || high < 0 || !(packet[0] | packet[1]) ? -1 : high << 4 | low;
}

bool vpvr_teletext_has_intact_address(const uint8_t *packet)
{
    const int address = vpvr_teletext_address(packet);
    return address >= 0 && vbi_ham8(address) == packet[0] && vbi_ham8(address >> 4) == packet[1];
}

bool vpvr_teletext_read_header(const uint8_t *packet, struct vpvr_teletext_header *header)
{
    const int magazine = vpvr_teletext_address(packet);
    if (magazine < 0 || magazine >= VPVR_TELETEXT_MAGAZINES)
        return false;
    uint8_t nibble[HEADER_NIBBLES];
    for (size_t i = 0; i < HEADER_NIBBLES; i++) {
        const int value = vbi_unham8(packet[VPVR_TELETEXT_ADDRESS_SIZE + i]);
        if (value < 0)
            return false;
        nibble[i] = (uint8_t)value;
    }
    const uint32_t hundreds = magazine ? magazine : VPVR_TELETEXT_MAGAZINES, tens = nibble[1],
                   units = nibble[0];
    *header = (struct vpvr_teletext_header){
        .hex_number = hundreds << 8 | tens << 4 | units,
        .number = tens <= 9 && units <= 9 ? hundreds * 100 + tens * 10 + units : 0,
        .subcode = nibble[2] | (nibble[3] & 7) << 4 | nibble[4] << 8 | (nibble[5] & 3) << 12,
        .erases = nibble[3] & 8,
        .is_subtitle = nibble[5] & 8,
        .is_serial = nibble[7] & 1,
        .option = vbi_rev8(nibble[7] >> 1) >> 5,
    };
    return (header->hex_number & 0xff) != FILLER_PAGE;
}

struct vpvr_teletext *vpvr_teletext_new(uint32_t page, vpvr_teletext_handler *handler, void *opaque,
                                        struct vpvr_error *error)
{
    struct vpvr_teletext_renderer *renderer = vpvr_teletext_renderer_new(error);
    if (!renderer)
        return NULL;
    struct vpvr_teletext *teletext = vpvr_alloc(sizeof *teletext);
    teletext->wanted = page;
    teletext->handler = handler;
    teletext->opaque = opaque;
    teletext->renderer = renderer;
    return teletext;
}

void vpvr_teletext_free(struct vpvr_teletext *teletext)
{
    if (teletext)
        vpvr_teletext_renderer_free(teletext->renderer);
    free(teletext);
}

void vpvr_teletext_set_region(struct vpvr_teletext *teletext, uint32_t region)
{
    teletext->region = region;
}

static bool depends_on_region(const struct vpvr_teletext_content *content, uint8_t option)
{
    bool has_others = false, has_word = !vpvr_alphabet_language(content->alphabet);
    for (uint32_t region = 0; region < VPVR_REGIONS; region++)
        has_others |= vpvr_other_language(option, region) != NULL;
    for (size_t row = 0; row < VPVR_TELETEXT_ROWS && has_others && !has_word; row++)
        has_word = vpvr_has_national_word(content->rows[row], VPVR_TELETEXT_COLUMNS);
    return has_others && has_word;
}

static void end_page(struct vpvr_teletext *teletext, struct magazine *magazine)
{
    if (!magazine->receiving)
        return;
    magazine->receiving = false;
    struct vpvr_teletext_page page = magazine->page;
    struct vpvr_teletext_content *content = &magazine->content;
    const struct vpvr_designation named =
        content->designation.rank ? content->designation : magazine->designation;
    content->alphabet = vpvr_alphabet_code(page.header.option, named, teletext->region);
    content->second_alphabet = named.second;

    struct cached_page *cached = &teletext->cached[page.header.number - VPVR_TELETEXT_FIRST_PAGE];
    cached->subcode = page.header.subcode;
    if (memcmp(&cached->content, content, sizeof *content) == 0)
        return;
    cached->content = *content;
    struct vpvr_teletext_text text;
    if (!vpvr_teletext_render(teletext->renderer, magazine->title, content, &text))
        return;
    page.title = text.title;
    page.text = text.rows;
    page.screen = &text.screen;
    page.depends_on_region = !named.rank && depends_on_region(content, page.header.option);
    teletext->handler(teletext->opaque, &page);
}

void vpvr_teletext_flush(struct vpvr_teletext *teletext)
{
    for (size_t i = 1; i <= VPVR_TELETEXT_MAGAZINES; i++)
        end_page(teletext, &teletext->magazines[i % VPVR_TELETEXT_MAGAZINES]);
}

static bool is_wanted(struct vpvr_teletext *teletext, const struct vpvr_teletext_header *header)
{
    if (teletext->wanted != VPVR_TELETEXT_SUBTITLE_PAGES)
        return teletext->wanted == VPVR_TELETEXT_ALL_PAGES || header->number == teletext->wanted;
    struct cached_page *cached = &teletext->cached[header->number - VPVR_TELETEXT_FIRST_PAGE];
    if (header->is_subtitle)
        cached->was_flagged = true;
    return cached->was_flagged || header->number == VPVR_TELETEXT_USUAL_SUBTITLES;
}

static void take_header(struct vpvr_teletext *teletext, struct magazine *magazine,
                        const uint8_t *packet)
{
    for (struct magazine *each = teletext->magazines;
         each < teletext->magazines + VPVR_TELETEXT_MAGAZINES; each++)
        if (each == magazine || each->page.header.is_serial)
            end_page(teletext, each);

    struct vpvr_teletext_header header;
    if (!vpvr_teletext_read_header(packet, &header) || !header.number ||
        !is_wanted(teletext, &header))
        return;
    const struct cached_page *cached = &teletext->cached[header.number - VPVR_TELETEXT_FIRST_PAGE];
    if (header.erases || header.subcode != cached->subcode)
        memset(&magazine->content, 0, sizeof magazine->content);
    else
        magazine->content = cached->content;
    memcpy(magazine->title, packet + VPVR_TELETEXT_ADDRESS_SIZE + HEADER_NIBBLES,
           sizeof magazine->title);
    magazine->page = (struct vpvr_teletext_page){
        .header = header, .begun = teletext->time, .completed = teletext->time};
    magazine->receiving = true;
}

static void take_page_part(struct vpvr_teletext *teletext, struct magazine *magazine,
                           uint32_t number, const uint8_t *data)
{
    struct vpvr_teletext_content *content = &magazine->content;
    const int designation = vbi_unham8(data[0]);
    if (number <= VPVR_TELETEXT_ROWS) {
        /* As on a TV set, a damaged character leaves the old one standing. */
        for (size_t i = 0; i < VPVR_TELETEXT_COLUMNS; i++)
            if (vbi_unpar8(data[i]) >= 0)
                content->rows[number - 1][i] = data[i];
    } else if (number == VPVR_TELETEXT_ENHANCEMENT && designation >= 0) {
        memcpy(content->enhancements[designation], data, VPVR_TELETEXT_COLUMNS);
    } else if (number != VPVR_TELETEXT_PAGE_SETTINGS ||
               !vpvr_designation_take(&content->designation, data)) {
        return;
    }
    magazine->page.completed = teletext->time;
}

static void take_packet(struct vpvr_teletext *teletext, const uint8_t *packet)
{
    const int address = vpvr_teletext_address(packet);
    if (address < 0)
        return;
    struct magazine *magazine = &teletext->magazines[address % VPVR_TELETEXT_MAGAZINES];
    const uint32_t number = (uint32_t)address / VPVR_TELETEXT_MAGAZINES;
    const uint8_t *data = packet + VPVR_TELETEXT_ADDRESS_SIZE;
    if (number == VPVR_TELETEXT_HEADER)
        take_header(teletext, magazine, packet);
    else if (number == VPVR_TELETEXT_MAGAZINE_SETTINGS)
        vpvr_designation_take(&magazine->designation, data);
    else if (magazine->receiving)
        take_page_part(teletext, magazine, number, data);
}

void vpvr_teletext_feed(struct vpvr_teletext *teletext, uint64_t time,
                        const struct vpvr_vbi_line *lines, size_t count)
{
    if (time - teletext->time > MAX_GAP)
        vpvr_teletext_flush(teletext);
    teletext->time = time;
    for (size_t i = 0; i < count; i++)
        if (lines[i].service == VPVR_VBI_TELETEXT)
            take_packet(teletext, lines[i].data);
}
