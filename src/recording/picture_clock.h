/* SPDX-License-Identifier: MIT */
/* Counts a recording's time from its first picture, across PTS wraps, gaps and joined files. */
#ifndef VPVR_RECORDING_PICTURE_CLOCK_H
#define VPVR_RECORDING_PICTURE_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

/* Zero it to start. Times are at 90 kHz. */
struct vpvr_picture_clock {
    uint32_t parts;      /* recordings that were joined to make the file */
    uint64_t part_start; /* the time at which this part starts */
    uint32_t pts_count;  /* in this part; counting stops once the clock is settled */
    uint64_t pts, scr;   /* of the last picture and its pack */
    /* These count from the part's first timestamp. */
    int64_t time; /* of the last picture */
    int64_t earliest, latest;
    int64_t frame; /* a frame's duration: the shortest step seen */

    bool after_end_code;
    bool after_damage;
};

/* Whether this picture starts another recording, rather than going on with the last. */
bool vpvr_picture_clock_is_join(const struct vpvr_picture_clock *clock, uint64_t pts, uint64_t scr);
void vpvr_picture_clock_add(struct vpvr_picture_clock *clock, uint64_t pts, uint64_t scr);

/* False while a part's earliest picture may yet come: B pictures are stored out of order. */
bool vpvr_picture_clock_settled(const struct vpvr_picture_clock *clock);

/* Converts a VBI packet's 32-bit PTS to a time. False if it is far from the last picture's. */
bool vpvr_picture_clock_place(const struct vpvr_picture_clock *clock, uint64_t pts, uint64_t *time);

uint64_t vpvr_picture_clock_frame(const struct vpvr_picture_clock *clock);
uint64_t vpvr_picture_clock_end(const struct vpvr_picture_clock *clock);

#endif
