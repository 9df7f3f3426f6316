/* SPDX-License-Identifier: MIT */
/* What the TV encoder adds to the picture: its standard and its VBI data. */
#ifndef VPVR_CARD_BOARD_TV_ENCODER_H
#define VPVR_CARD_BOARD_TV_ENCODER_H

#include <vpvr/common.h>

#define VPVR_KEPT_CAPTIONS 64
#define VPVR_CAPTION_FILLER 0x8080

/* The latest captions of one field, without fillers. A caption's first byte is in bits 7:0. */
struct vpvr_sent_captions {
    uint32_t count; /* since power-on; caption n is at n % VPVR_KEPT_CAPTIONS */
    uint16_t pairs[VPVR_KEPT_CAPTIONS];
};

struct vpvr_tv_encoder {
    enum vpvr_standard standard;
    bool captions_on[2], wss_on, vps_on;
    uint16_t caption[2];
    uint16_t wss;
    uint8_t vps[5]; /* bytes 5 and 11 to 14 of the line */
    struct vpvr_sent_captions sent[2];
};

struct vpvr_card;

/* False on a board with no TV output. */
bool vpvr_read_tv_encoder(const struct vpvr_card *card, struct vpvr_tv_encoder *state);

#endif
