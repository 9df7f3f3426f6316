/* SPDX-License-Identifier: MIT */
#include "recording/picture_clock.h"

#include "base/util.h"
#include "chip/standard.h"
#include "format/mpeg/demux.h"

#define SECOND INT64_C(90000)
#define MAX_REORDERING (2 * SECOND)
/* A longer step in PTS than these is taken for the start of another recording. */
#define MAX_GAP (11 * SECOND)
#define MAX_GAP_AFTER_DAMAGE (600 * SECOND)
#define MAX_VBI_DISTANCE (30 * SECOND)
#define SETTLED_PTS_COUNT 4
#define MIN_FRAME (SECOND / 61)

bool vpvr_picture_clock_is_join(const struct vpvr_picture_clock *clock, uint64_t pts, uint64_t scr)
{
    const int64_t step = vpvr_time_difference(pts, clock->pts, 33);
    const bool starts_over = step < 0 && vpvr_time_difference(scr, clock->scr, 33) < 0;
    return clock->pts_count && (clock->after_end_code || starts_over || step < -MAX_REORDERING ||
                                step > (clock->after_damage ? MAX_GAP_AFTER_DAMAGE : MAX_GAP));
}

void vpvr_picture_clock_add(struct vpvr_picture_clock *clock, uint64_t pts, uint64_t scr)
{
    if (!clock->pts_count || vpvr_picture_clock_is_join(clock, pts, scr))
        *clock = (struct vpvr_picture_clock){
            .parts = clock->parts + 1,
            .part_start = vpvr_picture_clock_end(clock),
            .pts = pts,
        };
    const int64_t step = vpvr_time_difference(pts, clock->pts, 33);
    /* The frame duration is the shortest step between PTS values, which B pictures reorder. */
    const int64_t steps[] = {step, -step, clock->time + step - clock->earliest};
    for (size_t i = 0; i < VPVR_COUNT(steps); i++)
        if (steps[i] >= MIN_FRAME && (!clock->frame || steps[i] < clock->frame))
            clock->frame = steps[i];
    clock->time += step;
    clock->latest = VPVR_MAX(clock->latest, clock->time);
    if (!vpvr_picture_clock_settled(clock)) {
        clock->earliest = VPVR_MIN(clock->earliest, clock->time);
        clock->pts_count++;
    }
    clock->pts = pts;
    clock->scr = scr;
    clock->after_end_code = clock->after_damage = false;
}

bool vpvr_picture_clock_settled(const struct vpvr_picture_clock *clock)
{
    return clock->pts_count >= SETTLED_PTS_COUNT;
}

bool vpvr_picture_clock_place(const struct vpvr_picture_clock *clock, uint64_t pts, uint64_t *time)
{
    const int64_t distance = vpvr_time_difference(pts, clock->pts, 32);
    const int64_t in_part = clock->time + distance - clock->earliest;
    *time = clock->part_start + (uint64_t)VPVR_MAX(in_part, 0);
    return clock->pts_count && distance > -MAX_VBI_DISTANCE && distance < MAX_VBI_DISTANCE;
}

uint64_t vpvr_picture_clock_frame(const struct vpvr_picture_clock *clock)
{
    return clock->frame ? (uint64_t)clock->frame : vpvr_frame_ticks(VPVR_STANDARD_NTSC);
}

uint64_t vpvr_picture_clock_end(const struct vpvr_picture_clock *clock)
{
    if (!clock->pts_count)
        return 0;
    return clock->part_start + (uint64_t)(clock->latest - clock->earliest) +
           vpvr_picture_clock_frame(clock);
}
