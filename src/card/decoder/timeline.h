/* SPDX-License-Identifier: MIT */
/*
 * Maps PTS values to a continuous playback time, across wraps, holes, joins and bad stamps.
 * Each stamp is noted as it arrives, and judged when it is played, by those that came after it.
 */
#ifndef VPVR_CARD_DECODER_TIMELINE_H
#define VPVR_CARD_DECODER_TIMELINE_H

#include "base/buffer.h"

/* Ticks of playback time in a second. A field and an audio sample last whole ticks. */
#define VPVR_PLAY_RATE INT64_C(720000)
#define VPVR_NO_TIME INT64_MIN

enum vpvr_track {
    VPVR_TRACK_VIDEO,
    VPVR_TRACK_AUDIO,
};

/* The pack in which a frame starts. */
struct vpvr_origin {
    uint64_t scr;
    uint64_t part; /* rises with each end code, and each jump of the SCR that is no hole */
};

struct vpvr_stamp {
    uint64_t key; /* a picture's number, or an audio frame's offset */
    uint64_t pts; /* or VPVR_NO_PTS */
    struct vpvr_origin origin;
    int64_t duration;
    int64_t position; /* set here: the duration of the track's frames that play before it */
};

/* All zeros is a new one. */
struct vpvr_timeline {
    struct vpvr_track_time {
        struct vpvr_buffer stamps; /* in the order of play */
        size_t played;             /* of `stamps` */
        int64_t length;            /* of all frames so far */
        uint32_t wanted;           /* stamps that must yet come, to judge a jump */

        struct vpvr_anchor {
            bool set;
            struct vpvr_stamp stamp;
            int64_t time;
        } believed, last;
        bool leads; /* it has passed a join that the other track has not */
    } tracks[2];

    struct vpvr_origin origin; /* of the last pack with audio or video */
    int64_t frame;             /* the duration of a picture */
    struct vpvr_stamp held;    /* an I or P picture, which plays after the B pictures behind it */
    bool reordered;            /* the last B picture's PTS was before its reference's */
};

void vpvr_timeline_free(struct vpvr_timeline *timeline);

/* Call it for each packet of audio or video, with the SCR of its pack. */
void vpvr_timeline_add_packet(struct vpvr_timeline *timeline, uint64_t scr);
void vpvr_timeline_end_program(struct vpvr_timeline *timeline);

/* Every frame is added, with a PTS or without. Pictures come in coded order. */
void vpvr_timeline_add_picture(struct vpvr_timeline *timeline, struct vpvr_stamp stamp, bool is_b);
void vpvr_timeline_add_audio(struct vpvr_timeline *timeline, struct vpvr_stamp stamp);

/* Whether a jump cannot be judged without more of the stream. */
bool vpvr_timeline_undecided(const struct vpvr_timeline *timeline);

/* These give a frame's time, or VPVR_NO_TIME if it has no PTS. Ask in the order of play. */
int64_t vpvr_timeline_picture_time(struct vpvr_timeline *timeline, uint64_t number);
/* Sets `joins` if the frame is the first after a join. */
int64_t vpvr_timeline_audio_time(struct vpvr_timeline *timeline, uint64_t offset, bool *joins);

#endif
