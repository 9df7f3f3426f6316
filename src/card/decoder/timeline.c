/* SPDX-License-Identifier: MIT */
#include "card/decoder/timeline.h"

#include "base/util.h"
#include "chip/standard.h"
#include "format/mpeg/demux.h"

/* B frames make the PTS step back and dropped frames leave gaps. A larger jump is a splice. */
#define MAX_STEP_BACK (1 * VPVR_PLAY_RATE)
#define MAX_GAP (2 * VPVR_PLAY_RATE)
#define MAX_LATE_START (10 * VPVR_PLAY_RATE)
#define SPLICE_GAP (VPVR_PLAY_RATE / 25)

static int64_t counted_from(const struct vpvr_anchor *anchor, uint64_t pts)
{
    return anchor->time +
           vpvr_time_difference(pts, anchor->pts, 33) * (VPVR_PLAY_RATE / VPVR_PTS_RATE);
}

static bool within(int64_t time, int64_t from, int64_t back, int64_t forward)
{
    return time >= from - back && time <= from + forward;
}

static int64_t place(const struct vpvr_anchor *own, const struct vpvr_anchor *other, uint64_t pts)
{
    if (own->set && within(counted_from(own, pts), own->time, MAX_STEP_BACK, MAX_GAP))
        return counted_from(own, pts);
    if (!other->set)
        return own->time + SPLICE_GAP;
    /* This track jumped. Follow the other one, which may have passed the same splice already. */
    const int64_t time = counted_from(other, pts);
    if (own->set ? time >= own->time - MAX_STEP_BACK && within(time, other->time, MAX_GAP, MAX_GAP)
                 : within(time, other->time, MAX_LATE_START, MAX_LATE_START))
        return time;
    return VPVR_MAX(own->time, other->time) + SPLICE_GAP;
}

int64_t vpvr_timeline_place(struct vpvr_timeline *timeline, enum vpvr_track track, uint64_t pts)
{
    if (pts == VPVR_NO_PTS)
        return VPVR_NO_TIME;
    struct vpvr_anchor *own = &timeline->last[track];
    *own = (struct vpvr_anchor){true, pts, place(own, &timeline->last[!track], pts)};
    return own->time;
}
