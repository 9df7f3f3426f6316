/* SPDX-License-Identifier: MIT */
/* What the chips do to the signal on its way to the MPEG chip, whichever chips they are. */
#ifndef VPVR_CARD_BOARD_PATH_H
#define VPVR_CARD_BOARD_PATH_H

#include <vpvr/signal.h>

#define VPVR_PICTURE_UNITY 128
#define VPVR_AUDIO_UNITY 65536

enum vpvr_feed {
    VPVR_FEED_BLACK,
    VPVR_FEED_NOISE,
    VPVR_FEED_MONOCHROME, /* the signal, with its colour lost */
    VPVR_FEED_COLOUR,
};

struct vpvr_picture_path {
    enum vpvr_feed feed;
    int32_t brightness;    /* added to luma */
    int32_t contrast;      /* a gain, of which VPVR_PICTURE_UNITY is 1 */
    int32_t saturation[2]; /* likewise, for Cb and Cr */
    int32_t hue;           /* 256 to a turn */
};

/* Zeroed, it is silence. */
struct vpvr_audio_path {
    int32_t gain[2]; /* left and right; VPVR_AUDIO_UNITY is 1 */
};

/* Start from all zeros. */
struct vpvr_conditioner {
    struct vpvr_picture picture;
    uint32_t noise;
};

static inline bool vpvr_feed_has_signal(enum vpvr_feed feed)
{
    return feed == VPVR_FEED_MONOCHROME || feed == VPVR_FEED_COLOUR;
}

int32_t vpvr_gain_of_decibels(double decibels);

/* A balance runs from -128 (left only) to 128 (right only). */
struct vpvr_audio_path vpvr_audio_path_balanced(int32_t gain, int32_t balance);

/* A changed picture is the conditioner's own, and lasts until the next call. */
void vpvr_condition_picture(struct vpvr_conditioner *conditioner,
                            const struct vpvr_picture_path *path, struct vpvr_signal_frame *frame);
void vpvr_condition_audio(const struct vpvr_audio_path *path, struct vpvr_signal_frame *frame);

#endif
