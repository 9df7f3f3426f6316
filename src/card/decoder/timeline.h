/* SPDX-License-Identifier: MIT */
/* Maps PTS values, which wrap and jump at splices, to a continuous playback time. */
#ifndef VPVR_CARD_DECODER_TIMELINE_H
#define VPVR_CARD_DECODER_TIMELINE_H

#include <stdbool.h>
#include <stdint.h>

/* Ticks of playback time in a second. A field and an audio sample last whole ticks. */
#define VPVR_PLAY_RATE INT64_C(720000)
#define VPVR_NO_TIME INT64_MIN

enum vpvr_track {
    VPVR_TRACK_VIDEO,
    VPVR_TRACK_AUDIO,
};

/* All zeros is a new one. */
struct vpvr_timeline {
    struct vpvr_anchor {
        bool set;
        uint64_t pts;
        int64_t time;
    } last[2];
};

/* VPVR_NO_PTS gives VPVR_NO_TIME. */
int64_t vpvr_timeline_place(struct vpvr_timeline *timeline, enum vpvr_track track, uint64_t pts);

#endif
