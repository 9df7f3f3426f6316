/* SPDX-License-Identifier: MIT */
/* Judges the stamps of VBI packets, of which Linux writes only 32 bits. */
#include <stdlib.h>

#include "base/util.h"
#include "recording/timeline_internal.h"

#define MAX_DISTANCE (30 * VPVR_TICKS) /* from the pictures, for a stamp of the same clock */
#define OPINIONS 3

/* What the frame's own stamp and the next two say that its stamp is. */
struct opinions {
    uint64_t stamps[OPINIONS];
    size_t count;
    bool shared; /* its own stamp is also the next frame's */
};

static int64_t difference(uint64_t a, uint64_t b)
{
    return vpvr_time_difference(a, b, 32);
}

static int64_t distance(uint64_t a, uint64_t b)
{
    return llabs(difference(a, b));
}

/*
 * Linux gives a VBI packet the PTS of the newest frame that it has fetched, so if the application
 * reads late, a run of packets shares the PTS of its last. So each opinion comes from the end of a
 * run, less a frame for each packet before it.
 */
static struct opinions gather(struct vpvr_timeline *timeline, int64_t step)
{
    const struct vpvr_mark *first = &vpvr_queued(timeline, 0)->mark, *mark = first;
    struct opinions opinions = {0};
    size_t index = 0;
    for (int64_t back = 0; mark && opinions.count < OPINIONS; back += first->every_frame * step) {
        const struct vpvr_mark *next = vpvr_next_mark(timeline, VPVR_MARK_VBI, &index);
        if (next && next->after_end)
            next = NULL;
        if (next && next->pts == mark->pts)
            opinions.shared |= !opinions.count;
        else if (!next && !opinions.count)
            opinions.stamps[opinions.count++] = mark->pts; /* a run with no end counts forward */
        else if (mark->pts != VPVR_NO_PTS)
            opinions.stamps[opinions.count++] = mark->pts - (uint64_t)back;
        mark = next;
    }
    return opinions;
}

static bool is_seconded(const struct opinions *opinions, uint64_t stamp, int64_t tolerance)
{
    for (size_t i = 1; i < opinions->count; i++)
        if (distance(opinions->stamps[i], stamp) <= tolerance)
            return true;
    return false;
}

/* The stamp that a frame would have by its place among the pictures. */
static uint64_t by_pictures(const struct vpvr_timeline *timeline, int64_t step)
{
    const struct vpvr_vbi_clock *vbi = &timeline->vbi;
    return timeline->parts ? timeline->tracks[VPVR_MARK_VIDEO].last.dts +
                                 (uint64_t)(vbi->in_part ? vbi->lead : step)
                           : vbi->stamp + (uint64_t)vbi->step;
}

/* Where every picture has a packet. */
static uint64_t choose_by_count(const struct vpvr_timeline *timeline,
                                const struct opinions *opinions, int64_t step)
{
    const struct vpvr_vbi_clock *vbi = &timeline->vbi;
    const uint64_t own = opinions->stamps[0], expected = vbi->stamp + (uint64_t)step;
    const int64_t tolerance = step * 3 / 4;
    if (vbi->in_part && distance(own, expected) <= tolerance)
        return own;
    if (vbi->in_part && is_seconded(opinions, expected, tolerance))
        return expected;
    if (is_seconded(opinions, own, tolerance) || (!timeline->parts && !vbi->in_part))
        return own;

    /* It stands alone, at an end or beside a hole, so the pictures decide. */
    const uint64_t guess = by_pictures(timeline, step);
    uint64_t best = own;
    int64_t least = distance(own, guess) - step / 2;
    if (opinions->count > 1 && distance(opinions->stamps[1], guess) < least) {
        best = opinions->stamps[1];
        least = distance(best, guess);
    }
    if (vbi->in_part && distance(expected, guess) < least)
        return expected;
    return least > VPVR_TICKS && timeline->parts && vbi->in_part ? guess : best;
}

/* Where packets come only as needed, a stamp has just to be in order, or near the pictures. */
static uint64_t choose_by_order(const struct vpvr_timeline *timeline,
                                const struct opinions *opinions, int64_t step)
{
    const struct vpvr_vbi_clock *vbi = &timeline->vbi;
    const uint64_t own = opinions->stamps[0], next = opinions->stamps[1];
    const uint64_t guess = by_pictures(timeline, step);
    const bool has_next = opinions->count > 1;
    if (has_next && vbi->in_part && difference(next, vbi->stamp) >= 0) {
        if (difference(own, vbi->stamp) >= 0 && difference(next, own) >= 0)
            return own;
        if (distance(own, guess) <= distance(next - (uint64_t)step, guess))
            return own;
        return difference(guess, next) > 0 ? next : guess;
    }
    const bool same_clock = vbi->in_part || (has_next && distance(next, guess) < MAX_DISTANCE);
    return timeline->parts && same_clock && distance(own, guess) > 2 * VPVR_TICKS ? guess : own;
}

/* After a hole or at a start, a packet may come before the first picture that it goes with. */
static void catch_up(struct vpvr_timeline *timeline, uint64_t own, int64_t step)
{
    const struct vpvr_vbi_clock *vbi = &timeline->vbi;
    if (vbi->in_part && (own == vbi->written || distance(own, vbi->stamp) <= 2 * step))
        return;
    size_t index = 0;
    const struct vpvr_mark *next = vpvr_next_mark(timeline, VPVR_MARK_VIDEO, &index);
    if (!next)
        return;
    const int64_t to_last = distance(own, timeline->tracks[VPVR_MARK_VIDEO].last.dts);
    const int64_t to_next = distance(own, next->dts != VPVR_NO_PTS ? next->dts : next->pts);
    if (!timeline->parts || (to_next < VPVR_TICKS && to_next + 2 * step < to_last))
        vpvr_judge_picture(timeline, index);
}

static int64_t time_of(const struct vpvr_timeline *timeline, uint64_t stamp, int64_t step)
{
    const struct vpvr_vbi_clock *vbi = &timeline->vbi;
    const int64_t lead = difference(stamp, timeline->tracks[VPVR_MARK_VIDEO].last.dts);
    if (timeline->parts && llabs(lead) < MAX_DISTANCE)
        return timeline->time + lead;
    const int64_t own_step = difference(stamp, vbi->stamp);
    const bool plausible = vbi->in_part && own_step >= 0 && own_step < VPVR_MAX_GAP;
    return vbi->started ? vbi->time + (plausible ? own_step : step) : 0;
}

static void report_gap(struct vpvr_timeline *timeline, const struct vpvr_mark *mark,
                       const struct opinions *opinions, int64_t passed)
{
    const struct vpvr_vbi_clock *vbi = &timeline->vbi;
    const int64_t step = vpvr_picture_step(timeline), gap = passed - step;
    /* Equal steps in a row are the stream's own pace. */
    if (gap <= step / 2 || llabs(passed - vbi->step) <= step / 2 ||
        (opinions->count > 1 &&
         distance(opinions->stamps[1], opinions->stamps[0] + (uint64_t)gap) <= step / 2))
        return;
    const struct vpvr_sign sign = vpvr_sign(VPVR_SIGN_VBI, vbi->offset, mark->offset,
                                            "%.2f s of VBI data are missing", vpvr_in_seconds(gap));
    vpvr_damage_add(&timeline->damage, &sign);
}

void vpvr_judge_vbi(struct vpvr_timeline *timeline)
{
    struct vpvr_vbi_clock *vbi = &timeline->vbi;
    const struct vpvr_mark *mark = &vpvr_queued(timeline, 0)->mark;
    catch_up(timeline, mark->pts, vpvr_picture_step(timeline));
    const int64_t step = vpvr_picture_step(timeline);
    const struct opinions opinions = gather(timeline, step);
    const bool repeated = vbi->in_part && mark->pts == vbi->written;

    uint64_t stamp;
    if (mark->pts == VPVR_NO_PTS && !(mark->every_frame && vbi->in_part))
        stamp = by_pictures(timeline, step);
    else if (mark->pts == VPVR_NO_PTS || repeated)
        stamp = vbi->stamp + (uint64_t)(mark->every_frame ? step : 0);
    else
        stamp = (mark->every_frame ? choose_by_count : choose_by_order)(timeline, &opinions, step);
    const int64_t error = difference(mark->pts, stamp);
    if (mark->pts != VPVR_NO_PTS && !repeated && !opinions.shared && llabs(error) > step * 3 / 2) {
        const struct vpvr_sign sign = vpvr_bad_stamp(mark, error);
        vpvr_damage_add(&timeline->damage, &sign);
    }

    const int64_t earliest = VPVR_MAX(vbi->time, timeline->part_start);
    const int64_t placed =
        repeated ? vbi->time + difference(stamp, vbi->stamp) : time_of(timeline, stamp, step);
    const int64_t time = VPVR_MAX(placed, earliest);
    if (vbi->in_part && mark->every_frame)
        report_gap(timeline, mark, &opinions, time - vbi->time);
    *vbi = (struct vpvr_vbi_clock){
        .started = true,
        .in_part = true,
        .stamp = stamp,
        .written = mark->pts,
        .offset = mark->offset,
        .time = time,
        .step = vbi->in_part ? time - vbi->time : step,
        .lead = difference(stamp, timeline->tracks[VPVR_MARK_VIDEO].last.dts),
    };
}
