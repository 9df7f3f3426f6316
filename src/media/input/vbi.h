/* SPDX-License-Identifier: MIT */
/* The lines in an input's vertical blanking interval. */
#ifndef VPVR_MEDIA_INPUT_VBI_H
#define VPVR_MEDIA_INPUT_VBI_H

#include <vpvr/signal.h>

#include "format/vbi/scc.h"
#include "format/vbi/t42.h"

#define VPVR_TELETEXT_PER_FRAME 31

/* Start from all zeros. */
struct vpvr_input_vbi {
    bool captioned;
    struct vpvr_scc captions;
    struct vpvr_t42 *teletext;
    struct vpvr_error problem;
    struct vpvr_vbi_line lines[VPVR_TELETEXT_PER_FRAME + 2]; /* with VPS and WSS */
};

bool vpvr_input_vbi_set_captions(struct vpvr_input_vbi *vbi, const char *path,
                                 struct vpvr_error *error);
bool vpvr_input_vbi_set_teletext(struct vpvr_input_vbi *vbi, const char *path,
                                 struct vpvr_error *error);
void vpvr_input_vbi_free(struct vpvr_input_vbi *vbi);

/* Sets the VBI lines of `frame`, which is the signal's frame `number`. */
void vpvr_input_vbi_make(struct vpvr_input_vbi *vbi, uint64_t number, double aspect,
                         struct vpvr_signal_frame *frame);

/* The frames needed to send all captions or teletext; 0 if the captions start late. */
uint64_t vpvr_input_vbi_length(const struct vpvr_input_vbi *vbi, enum vpvr_standard standard);

/* The first caption's frame number, if it is over ten minutes in; otherwise 0. */
uint64_t vpvr_input_vbi_late_start(const struct vpvr_input_vbi *vbi);

#endif
