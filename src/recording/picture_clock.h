/* SPDX-License-Identifier: MIT */
/* Counts a recording's time from its first picture, across wraps, holes and joins. */
#ifndef VPVR_RECORDING_PICTURE_CLOCK_H
#define VPVR_RECORDING_PICTURE_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

/* All zeros is a new one. Times are at 90 kHz. */
struct vpvr_picture_clock {
    uint32_t parts;
    uint64_t part_start; /* in the whole recording */
    uint32_t stamps;     /* seen in this part */
    uint64_t pts, scr;   /* the last of them, and of its pack */
    /* These count from the part's first timestamp. */
    int64_t time; /* of the last */
    int64_t earliest, latest;
    int64_t frame; /* the shortest step seen */

    bool after_end_code;
    bool after_damage;
};

/* Whether this picture starts another recording, rather than going on with the last. */
bool vpvr_picture_clock_is_join(const struct vpvr_picture_clock *clock, uint64_t pts, uint64_t scr);
void vpvr_picture_clock_add(struct vpvr_picture_clock *clock, uint64_t pts, uint64_t scr);

/* False while an earlier picture may yet come, since they are stored out of order. */
bool vpvr_picture_clock_settled(const struct vpvr_picture_clock *clock);

/* The time of the low 32 bits of a PTS. False if it is not near the last picture's. */
bool vpvr_picture_clock_place(const struct vpvr_picture_clock *clock, uint64_t pts, uint64_t *time);

uint64_t vpvr_picture_clock_frame(const struct vpvr_picture_clock *clock);
uint64_t vpvr_picture_clock_end(const struct vpvr_picture_clock *clock);

#endif
