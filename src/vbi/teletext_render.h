/* SPDX-License-Identifier: MIT */
/* Has libzvbi turn one page's packets into characters. */
#ifndef VPVR_VBI_TELETEXT_RENDER_H
#define VPVR_VBI_TELETEXT_RENDER_H

#include "vbi/alphabet.h"
#include "vbi/subtitles.h"

#define VPVR_TELETEXT_ROWS 24 /* below the header */
#define VPVR_TELETEXT_COLUMNS 40
#define VPVR_TELETEXT_TITLE 32
#define VPVR_TELETEXT_ENHANCEMENTS 16

enum vpvr_teletext_packet {
    VPVR_TELETEXT_HEADER = 0,
    VPVR_TELETEXT_ENHANCEMENT = 26,
    VPVR_TELETEXT_PAGE_SETTINGS = 28,
    VPVR_TELETEXT_MAGAZINE_SETTINGS = 29,
    VPVR_TELETEXT_SERVICE_DATA = 30, /* in magazine 8 */
};

/* Packets without their addresses. A byte that was never received is 0, which has bad parity. */
struct vpvr_teletext_content {
    uint8_t alphabet, second_alphabet;
    uint8_t rows[VPVR_TELETEXT_ROWS][VPVR_TELETEXT_COLUMNS];
    uint8_t enhancements[VPVR_TELETEXT_ENHANCEMENTS][VPVR_TELETEXT_COLUMNS];
    struct vpvr_designation designation; /* the page's own */
};

/* Row 0 is the header's, and stays blank. */
struct vpvr_teletext_screen {
    struct vpvr_text_cell cells[VPVR_TELETEXT_ROWS + 1][VPVR_TELETEXT_COLUMNS];
};

/* A character takes at most three bytes. */
struct vpvr_teletext_text {
    char title[3 * VPVR_TELETEXT_TITLE + 1];
    char rows[VPVR_TELETEXT_ROWS * (3 * VPVR_TELETEXT_COLUMNS + 1) + 1];
    struct vpvr_teletext_screen screen;
};

struct vpvr_teletext_renderer;

struct vpvr_teletext_renderer *vpvr_teletext_renderer_new(struct vpvr_error *error);
void vpvr_teletext_renderer_free(struct vpvr_teletext_renderer *renderer);

bool vpvr_teletext_render(struct vpvr_teletext_renderer *renderer, const uint8_t *title,
                          const struct vpvr_teletext_content *content,
                          struct vpvr_teletext_text *text);

#endif
