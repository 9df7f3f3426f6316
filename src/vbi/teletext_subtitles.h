/* SPDX-License-Identifier: MIT */
/* Turns the versions of one teletext page into cues: each change of its text starts a new one. */
#ifndef VPVR_VBI_TELETEXT_SUBTITLES_H
#define VPVR_VBI_TELETEXT_SUBTITLES_H

#include "vbi/teletext.h"

/* Zero it, and set the first three members. */
struct vpvr_page_cues {
    vpvr_cue_handler *handler;
    void *opaque;
    bool has_styles; /* a change of colour or place also starts a cue */

    char showing[sizeof((struct vpvr_teletext_text *)0)->rows];
    struct vpvr_teletext_screen screen;
    uint64_t since;
};

/* True if the page starts a cue. */
bool vpvr_page_cues_take(struct vpvr_page_cues *cues, const struct vpvr_teletext_page *page);
/* Ends the cue that is showing. */
void vpvr_page_cues_end(struct vpvr_page_cues *cues, uint64_t time);

#endif
