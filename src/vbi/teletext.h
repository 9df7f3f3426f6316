/* SPDX-License-Identifier: MIT */
/* Gathers teletext packets into pages, and gives each as text whenever it changes. */
#ifndef VPVR_VBI_TELETEXT_H
#define VPVR_VBI_TELETEXT_H

#include <vpvr/common.h>

#define VPVR_TELETEXT_FIRST_PAGE 100
#define VPVR_TELETEXT_LAST_PAGE 899
#define VPVR_TELETEXT_ALL_PAGES 0

struct vpvr_teletext_header {
    uint32_t hex_number; /* 0x100 to 0x8fe */
    uint32_t number;     /* 100 to 899; 0 for a data page, whose number has a digit above 9 */
    uint32_t subcode;    /* its hexadecimal digits are the subpage's number */
    uint8_t language;    /* the national option, C12 to C14, in bits 1 to 3 */
    bool erases;         /* C4 */
    bool is_subtitle;    /* C6 */
    bool is_serial;      /* C11: a header of any magazine ends this page */
};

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
};

typedef void vpvr_teletext_handler(void *opaque, const struct vpvr_teletext_page *page);

struct vpvr_teletext;

struct vpvr_teletext *vpvr_teletext_new(uint32_t page, vpvr_teletext_handler *handler, void *opaque,
                                        struct vpvr_error *error);
void vpvr_teletext_free(struct vpvr_teletext *teletext);

/* Takes one frame's lines, of any service, and its time at 90 kHz. */
void vpvr_teletext_feed(struct vpvr_teletext *teletext, uint64_t time,
                        const struct vpvr_vbi_line *lines, size_t count);
/* Gives the pages that no later header has ended yet. */
void vpvr_teletext_flush(struct vpvr_teletext *teletext);

#endif
