/* SPDX-License-Identifier: MIT */
#include "base/util.h"
#include "recording/timeline_internal.h"

#define LOOKAHEAD 5 /* stamps of a track */
#define SPARE 16    /* more than the events that one packet can make */

static struct vpvr_timeline_event *add_event(struct vpvr_timeline *timeline, bool is_sign)
{
    struct vpvr_timeline_event *event = vpvr_queued(timeline, timeline->count++);
    event->is_sign = is_sign;
    event->done = false;
    return event;
}

void vpvr_timeline_mark(struct vpvr_timeline *timeline, const struct vpvr_mark *mark)
{
    struct vpvr_timeline_track *track = &timeline->tracks[mark->track];
    struct vpvr_timeline_event *event = add_event(timeline, false);
    event->mark = *mark;
    event->mark.after_end |= track->ended;
    event->new_stamp = mark->track != VPVR_MARK_VBI || mark->pts != track->newest;
    track->waiting += event->new_stamp;
    track->newest = mark->pts;
    track->ended = false;
    if (mark->track == VPVR_MARK_VIDEO)
        timeline->reorders = mark->near_b_picture;
}

void vpvr_timeline_sign(struct vpvr_timeline *timeline, const struct vpvr_sign *sign)
{
    add_event(timeline, true)->sign = *sign;
}

void vpvr_timeline_end_code(struct vpvr_timeline *timeline)
{
    for (size_t i = 0; i < VPVR_MARK_TRACKS; i++)
        timeline->tracks[i].ended = true;
}

static bool can_judge(struct vpvr_timeline *timeline)
{
    const struct vpvr_timeline_event *event = vpvr_queued(timeline, 0);
    return event->is_sign || timeline->count >= VPVR_TIMELINE_QUEUE - SPARE ||
           (timeline->tracks[event->mark.track].waiting >= LOOKAHEAD &&
            timeline->tracks[VPVR_MARK_VIDEO].waiting >= LOOKAHEAD);
}

bool vpvr_timeline_next(struct vpvr_timeline *timeline, bool at_end, uint64_t *time)
{
    bool is_vbi = false;
    while (!is_vbi && timeline->count && (at_end || can_judge(timeline))) {
        const struct vpvr_timeline_event *event = vpvr_queued(timeline, 0);
        is_vbi = !event->is_sign && event->mark.track == VPVR_MARK_VBI;
        if (event->is_sign)
            vpvr_damage_add(&timeline->damage, &event->sign);
        else if (is_vbi)
            vpvr_judge_vbi(timeline);
        else if (event->mark.track == VPVR_MARK_AUDIO)
            vpvr_judge_sound(timeline, 0);
        else if (!event->done)
            vpvr_judge_picture(timeline, 0);
        if (!event->is_sign)
            timeline->tracks[event->mark.track].waiting -= event->new_stamp;
        timeline->head = (timeline->head + 1) % VPVR_TIMELINE_QUEUE;
        timeline->count--;
    }
    *time = (uint64_t)timeline->vbi.time;
    return is_vbi;
}

void vpvr_timeline_finish(struct vpvr_timeline *timeline, int64_t position)
{
    vpvr_count_to_end(timeline, position);
    vpvr_damage_flush(&timeline->damage);
}

uint64_t vpvr_timeline_end(const struct vpvr_timeline *timeline)
{
    const struct vpvr_vbi_clock *vbi = &timeline->vbi;
    return (uint64_t)VPVR_MAX(timeline->end,
                              vbi->started ? vbi->time + vpvr_picture_step(timeline) : 0);
}
