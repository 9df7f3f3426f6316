/* SPDX-License-Identifier: MIT */
/* What the queue, the judge of pictures and sound, and the judge of VBI data share. */
#ifndef VPVR_RECORDING_TIMELINE_INTERNAL_H
#define VPVR_RECORDING_TIMELINE_INTERNAL_H

#include "chip/standard.h"
#include "recording/timeline.h"

/* A longer step than this, with nothing else to go by, is the start of another recording. */
#define VPVR_MAX_GAP (11 * VPVR_TICKS)

static inline struct vpvr_timeline_event *vpvr_queued(struct vpvr_timeline *timeline, size_t index)
{
    return &timeline->queue[(timeline->head + index) % VPVR_TIMELINE_QUEUE];
}

/* The track's next mark after the event at `*index`, which moves to it, or NULL. */
static inline struct vpvr_mark *vpvr_next_mark(struct vpvr_timeline *timeline,
                                               enum vpvr_mark_track track, size_t *index)
{
    while (++*index < timeline->count) {
        struct vpvr_timeline_event *event = vpvr_queued(timeline, *index);
        if (!event->is_sign && !event->done && event->mark.track == track)
            return &event->mark;
    }
    return NULL;
}

/* From one picture to the next. */
static inline int64_t vpvr_picture_step(const struct vpvr_timeline *timeline)
{
    return (timeline->frame ? timeline->frame : (int64_t)vpvr_frame_ticks(VPVR_STANDARD_NTSC)) *
           (timeline->spread + 1);
}

static inline double vpvr_in_seconds(int64_t ticks)
{
    return (double)(ticks < 0 ? -ticks : ticks) / VPVR_TICKS;
}

/* Each judges the mark at this place in the queue; for VBI, the first. */
void vpvr_judge_picture(struct vpvr_timeline *timeline, size_t index);
void vpvr_judge_sound(struct vpvr_timeline *timeline, size_t index);
void vpvr_judge_vbi(struct vpvr_timeline *timeline);

/* Extends the part to the end of the pictures before this position. */
void vpvr_count_to_end(struct vpvr_timeline *timeline, int64_t position);

/* The sign of a mark whose stamp is `error` too high. */
struct vpvr_sign vpvr_bad_stamp(const struct vpvr_mark *mark, int64_t error);

#endif
