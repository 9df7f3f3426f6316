/* SPDX-License-Identifier: MIT */
/* What each kind of subtitle decoder supplies. */
#ifndef VPVR_VBI_SUBTITLES_H
#define VPVR_VBI_SUBTITLES_H

#include <vpvr/subtitles.h>

/* As teletext numbers them: a bit each for red, green and blue. */
enum vpvr_text_colour {
    VPVR_TEXT_BLACK,
    VPVR_TEXT_RED,
    VPVR_TEXT_GREEN,
    VPVR_TEXT_YELLOW,
    VPVR_TEXT_BLUE,
    VPVR_TEXT_MAGENTA,
    VPVR_TEXT_CYAN,
    VPVR_TEXT_WHITE,
};

struct vpvr_text_style {
    uint8_t colour, background;
    bool italic, underlined;
};

#define VPVR_PLAIN_STYLE ((struct vpvr_text_style){.colour = VPVR_TEXT_WHITE})
#define VPVR_RIGHT_HALF 1 /* in the cell that a wide character runs into */

/* All zeros is a blank one. */
struct vpvr_text_cell {
    uint16_t unicode;
    struct vpvr_text_style style;
};

/* Every cue that our decoders give is the first member of one of these. */
struct vpvr_styled_cue {
    struct vpvr_cue cue;
    const struct vpvr_text_cell *cells; /* the whole screen, by rows */
    size_t rows, columns;
};

/* The first member of a decoder's own struct. */
struct vpvr_subtitles {
    void (*feed)(struct vpvr_subtitles *subtitles, uint64_t time, const struct vpvr_vbi_line *lines,
                 size_t count);
    void (*finish)(struct vpvr_subtitles *subtitles, uint64_t time);
    void (*free)(struct vpvr_subtitles *subtitles);
};

/* In place, removes empty rows, margins and repeated spaces. */
void vpvr_strip_layout(char *text);

#endif
