/* SPDX-License-Identifier: MIT */
/* One of a caption decoder's two memories: a grid of characters. */
#ifndef VPVR_VBI_CAPTION_SCREEN_H
#define VPVR_VBI_CAPTION_SCREEN_H

#include "vbi/subtitles.h"

#define VPVR_CAPTION_ROWS 15
#define VPVR_CAPTION_COLUMNS 32
#define VPVR_CAPTION_TEXT_SIZE (VPVR_CAPTION_ROWS * (VPVR_CAPTION_COLUMNS * 3 + 1))

/* All zeros is a blank one. */
struct vpvr_caption_screen {
    struct vpvr_text_cell cells[VPVR_CAPTION_ROWS][VPVR_CAPTION_COLUMNS];
};

/* For a basic character, or both bytes of a special or extended one in the first channel. */
uint16_t vpvr_caption_unicode(uint16_t code);

/* Moves `count` rows that end at `from` so that they end at `to`, and erases all others. */
void vpvr_caption_screen_keep(struct vpvr_caption_screen *screen, int count, int from, int to);

/* The words as UTF-8, with one space or newline between them. */
void vpvr_caption_screen_text(const struct vpvr_caption_screen *screen,
                              char text[VPVR_CAPTION_TEXT_SIZE]);

#endif
