/* SPDX-License-Identifier: MIT */
/* Gathers teletext packets into pages, and gives each as text whenever it changes. */
#ifndef VPVR_VBI_TELETEXT_H
#define VPVR_VBI_TELETEXT_H

#include "vbi/teletext_render.h"

#define VPVR_TELETEXT_FIRST_PAGE 100
#define VPVR_TELETEXT_LAST_PAGE 899
#define VPVR_TELETEXT_PAGES (VPVR_TELETEXT_LAST_PAGE - VPVR_TELETEXT_FIRST_PAGE + 1)
#define VPVR_TELETEXT_USUAL_SUBTITLES 888
#define VPVR_TELETEXT_MAGAZINES 8
#define VPVR_TELETEXT_ADDRESS_SIZE 2

/* In place of a page's number. */
#define VPVR_TELETEXT_ALL_PAGES 0
#define VPVR_TELETEXT_SUBTITLE_PAGES 1 /* 888, and each page from when it is first flagged */

struct vpvr_teletext_header {
    uint32_t hex_number; /* 0x100 to 0x8fe */
    uint32_t number;     /* 100 to 899; 0 for a data page, whose number has a digit above 9 */
    uint32_t subcode;    /* its hexadecimal digits are the subpage's number */
    uint8_t option;      /* the national option, C12 to C14 */
    bool erases;         /* C4 */
    bool is_subtitle;    /* C6 */
    bool is_serial;      /* C11: a header of any magazine ends this page */
};

/* The packet's number times 8, plus its magazine, of which the eighth is 0. -1 if unreadable. */
int vpvr_teletext_address(const uint8_t *packet);

/* Whether both address bytes are code words, with no bit to correct. */
bool vpvr_teletext_has_intact_address(const uint8_t *packet);

/* False unless the packet is an undamaged page header, other than a filler (page xFF). */
bool vpvr_teletext_read_header(const uint8_t *packet, struct vpvr_teletext_header *header);

/* Valid until the handler returns. */
struct vpvr_teletext_page {
    struct vpvr_teletext_header header;
    uint64_t begun, completed; /* the times of its first and last packets */
    const char *title;         /* the top row, without the page number */
    const char *text;          /* the other rows as UTF-8, laid out; each ends with \n */
    const struct vpvr_teletext_screen *screen;
    bool depends_on_region; /* no alphabet is named, and another region would read other words */
};

typedef void vpvr_teletext_handler(void *opaque, const struct vpvr_teletext_page *page);

struct vpvr_teletext;

struct vpvr_teletext *vpvr_teletext_new(uint32_t page, vpvr_teletext_handler *handler, void *opaque,
                                        struct vpvr_error *error);
void vpvr_teletext_free(struct vpvr_teletext *teletext);

/* For the pages that name no alphabet. At first it is 0, the west. */
void vpvr_teletext_set_region(struct vpvr_teletext *teletext, uint32_t region);

/* Takes one frame's lines, of any service, and its time at 90 kHz. */
void vpvr_teletext_feed(struct vpvr_teletext *teletext, uint64_t time,
                        const struct vpvr_vbi_line *lines, size_t count);
/* Gives the pages that no later header has ended yet. */
void vpvr_teletext_flush(struct vpvr_teletext *teletext);

#endif
