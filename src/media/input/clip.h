/* SPDX-License-Identifier: MIT */
/* A file as an endless run of TV frames, each with its audio. */
#ifndef VPVR_MEDIA_INPUT_CLIP_H
#define VPVR_MEDIA_INPUT_CLIP_H

#include "chip/standard.h"
#include "media/input/input.h"
#include "media/input/reader.h"

/*
 * Extra pairs before and after a frame's audio. An NTSC frame has 1601 or 1602 pairs, and the card
 * may ask for one count where the clip has the other.
 */
#define VPVR_CLIP_MARGIN 4
#define VPVR_CLIP_AUDIO (VPVR_MAX_FRAME_AUDIO + 2 * VPVR_CLIP_MARGIN)

struct vpvr_clip_frame {
    AVFrame *picture; /* the caller allocates it; left empty if there is no signal */
    int16_t audio[2 * VPVR_CLIP_AUDIO];
    int32_t audio_count; /* pairs, without the margins */
    struct vpvr_input_place place;
    bool last; /* of one pass through the file */
};

struct vpvr_clip;

/* Decodes the first frame, and fails if there is none. The reader stays the caller's. */
struct vpvr_clip *vpvr_clip_new(struct vpvr_reader *reader, struct vpvr_error *error);
void vpvr_clip_free(struct vpvr_clip *clip);

double vpvr_clip_aspect(const struct vpvr_clip *clip);

void vpvr_clip_read(struct vpvr_clip *clip, enum vpvr_standard standard,
                    struct vpvr_clip_frame *frame);

/* The next read starts a new pass. Not for pipes. */
void vpvr_clip_rewind(struct vpvr_clip *clip);

#endif
