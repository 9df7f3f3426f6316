/* SPDX-License-Identifier: MIT */
/* What each kind of subtitle decoder supplies. */
#ifndef VPVR_VBI_SUBTITLES_H
#define VPVR_VBI_SUBTITLES_H

#include <vpvr/subtitles.h>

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
