/* SPDX-License-Identifier: MIT */
/*
 * Coded frames in, pictures in display order out. A second thread decodes a few ahead; what
 * comes out, and when, does not depend on how fast it ran.
 */
#ifndef VPVR_CARD_DECODER_PICTURES_H
#define VPVR_CARD_DECODER_PICTURES_H

#include "format/mpeg/splitter.h"
#include "media/codec/decoders.h"

struct vpvr_picture_facts {
    uint64_t pts; /* or VPVR_NO_PTS */
    uint64_t scr;
    uint64_t number; /* in coded order */
    int64_t time;    /* or VPVR_NO_TIME */
    int64_t field_time;
    uint32_t size; /* coded; filled in here */
};

struct vpvr_ready_picture {
    struct vpvr_decoded_picture decoded;
    struct vpvr_picture_facts facts;
};

struct vpvr_pictures;

/* NULL if FFmpeg lacks the decoder. */
struct vpvr_pictures *vpvr_pictures_new(void);
void vpvr_pictures_free(struct vpvr_pictures *pictures);

/* In reverse, each GOP is decoded alone and comes out last picture first. */
void vpvr_pictures_set_reverse(struct vpvr_pictures *pictures, bool reverse);

void vpvr_pictures_add(struct vpvr_pictures *pictures, const struct vpvr_coded_frame *frame,
                       const struct vpvr_picture_facts *facts);
/* Lets out the pictures that wait for later ones. */
void vpvr_pictures_end_sequence(struct vpvr_pictures *pictures);

/* Sets the thread to work on what has been added. */
void vpvr_pictures_work_ahead(struct vpvr_pictures *pictures);
bool vpvr_pictures_idle(const struct vpvr_pictures *pictures);

/* The next picture, for which it may wait; NULL if that needs more frames. */
const struct vpvr_ready_picture *vpvr_pictures_peek(struct vpvr_pictures *pictures);
/* Hands that picture over. */
struct vpvr_ready_picture vpvr_pictures_take(struct vpvr_pictures *pictures);

/* Of what is inside: the memory that it stands for, and whether it is less than so many. */
size_t vpvr_pictures_bytes(const struct vpvr_pictures *pictures);
bool vpvr_pictures_hungry(const struct vpvr_pictures *pictures, size_t count);

#endif
