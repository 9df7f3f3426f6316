/* SPDX-License-Identifier: MIT */
/*
 * The one reading of a recording's time. Each stamp is judged by the frames counted since the last
 * and by the stamps that follow, as steady, a lone bad one, the end of a hole or the start of
 * another recording. So marks wait in a queue, and their results come a few frames late.
 */
#ifndef VPVR_RECORDING_TIMELINE_H
#define VPVR_RECORDING_TIMELINE_H

#include "recording/damage.h"
#include "recording/mark.h"

#define VPVR_TIMELINE_QUEUE 256

struct vpvr_timeline_event {
    bool is_sign;
    bool done; /* a picture that was judged ahead of its turn */
    bool new_stamp;
    union {
        struct vpvr_mark mark;
        struct vpvr_sign sign;
    };
};

/* Zero it to start. Times are at 90 kHz, from the first picture. */
struct vpvr_timeline {
    struct vpvr_damage damage;
    uint32_t parts;       /* recordings that were joined to make the file */
    uint32_t sound_parts; /* the same, by the audio alone */

    struct vpvr_timeline_event queue[VPVR_TIMELINE_QUEUE];
    size_t head, count;
    struct vpvr_timeline_track {
        size_t waiting;  /* different stamps in the queue */
        uint64_t newest; /* the last PTS queued */
        bool ended;      /* an end code came after it */
        bool started;
        struct vpvr_mark last; /* judged, and with a DTS */
    } tracks[VPVR_MARK_TRACKS];
    bool reorders;

    int64_t part_start;
    int64_t time;   /* at which the last picture is decoded */
    int64_t end;    /* of the pictures so far */
    int64_t frame;  /* a frame's duration */
    int64_t spread; /* frames dropped after each that is kept */

    struct vpvr_vbi_clock {
        bool started, in_part;
        uint64_t stamp, written; /* the last frame's PTS: as mended, and as in the file */
        uint64_t offset;
        int64_t time, step;
        int64_t lead; /* of its stamp over the last picture's DTS */
    } vbi;
};

/* After each packet, take all that vpvr_timeline_next() has. That leaves room for the next. */
void vpvr_timeline_mark(struct vpvr_timeline *timeline, const struct vpvr_mark *mark);
void vpvr_timeline_sign(struct vpvr_timeline *timeline, const struct vpvr_sign *sign);
void vpvr_timeline_end_code(struct vpvr_timeline *timeline);

/*
 * Judges what it can, up to the next VBI mark, and gives that one's time. False if more marks are
 * needed or, with `at_end`, if none is left.
 */
bool vpvr_timeline_next(struct vpvr_timeline *timeline, bool at_end, uint64_t *time);

/* Counts the pictures after the last stamp, which end at this position, and makes the last report.
 */
void vpvr_timeline_finish(struct vpvr_timeline *timeline, int64_t position);

/* The time at which all that was judged ends. */
uint64_t vpvr_timeline_end(const struct vpvr_timeline *timeline);

#endif
