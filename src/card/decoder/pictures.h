/* SPDX-License-Identifier: MIT */
/*
 * Coded frames in, pictures in display order out. A second thread decodes a few ahead; what
 * comes out, and when, does not depend on how fast it ran.
 */
#ifndef VPVR_CARD_DECODER_PICTURES_H
#define VPVR_CARD_DECODER_PICTURES_H

#include "format/mpeg/splitter.h"
#include "media/codec/decoders.h"

struct vpvr_picture_info {
    uint64_t pts; /* or VPVR_NO_PTS */
    uint64_t scr;
    uint64_t number; /* in coded order */
    int64_t field_time;
    uint32_t size; /* coded bytes; set by vpvr_pictures_add() */
};

struct vpvr_ready_picture {
    struct vpvr_decoded_picture decoded;
    struct vpvr_picture_info info;
    /* B pictures just before it that could not be decoded, as at the start of an open GOP. */
    uint32_t lost_before;
};

struct vpvr_pictures;

/* NULL if FFmpeg lacks the decoder. */
struct vpvr_pictures *vpvr_pictures_new(void);
void vpvr_pictures_free(struct vpvr_pictures *pictures);

/* In reverse, each GOP is decoded alone and comes out last picture first. */
void vpvr_pictures_set_reverse(struct vpvr_pictures *pictures, bool reverse);

void vpvr_pictures_add(struct vpvr_pictures *pictures, const struct vpvr_coded_frame *frame,
                       const struct vpvr_picture_info *info);
/* Drains the codec, which holds an I or P picture back until the next one arrives. */
void vpvr_pictures_end_sequence(struct vpvr_pictures *pictures);

/*
 * Starts decoding a few queued frames on the worker thread, or with `far` a long GOP of them.
 * Until the next call, vpvr_pictures_peek() uses only those, so it cannot wait once they are idle.
 */
void vpvr_pictures_decode_ahead(struct vpvr_pictures *pictures, bool far);
bool vpvr_pictures_idle(const struct vpvr_pictures *pictures);

/* Waits for the next picture to be decoded. NULL if that needs more frames than were started. */
const struct vpvr_ready_picture *vpvr_pictures_peek(struct vpvr_pictures *pictures);
/* Whether coded frames are left, from which a later vpvr_pictures_peek() may get a picture. */
bool vpvr_pictures_coming(const struct vpvr_pictures *pictures);
/* Removes the picture that vpvr_pictures_peek() gave. The caller frees it. */
struct vpvr_ready_picture vpvr_pictures_take(struct vpvr_pictures *pictures);

/* The coded size of the queued pictures, and whether fewer than `count` await decoding. */
size_t vpvr_pictures_bytes(const struct vpvr_pictures *pictures);
bool vpvr_pictures_low(const struct vpvr_pictures *pictures, size_t count);

#endif
