/* SPDX-License-Identifier: MIT */
/* Prints cues as SRT or WebVTT. */
#ifndef VPVR_VBI_CUE_FORMAT_H
#define VPVR_VBI_CUE_FORMAT_H

#include "base/buffer.h"
#include "vbi/subtitles.h"

#define VPVR_VTT_HEADER "WEBVTT\n\n"

struct vpvr_cue_format {
    bool is_vtt;
    bool has_styles;
};

/* Appends HH:MM:SS, then `point` and the milliseconds. */
void vpvr_vbi_print_time(struct vpvr_buffer *out, uint64_t time, char point);

/* The cue is from one of our decoders. Only SRT prints its number. */
void vpvr_print_cue(struct vpvr_buffer *out, struct vpvr_cue_format format, uint64_t number,
                    const struct vpvr_cue *cue);

#endif
