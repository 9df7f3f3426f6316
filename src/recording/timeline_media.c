/* SPDX-License-Identifier: MIT */
/* Judges the stamps of pictures and sound. It goes by decoding times, which are in file order. */
#include <stdlib.h>

#include "base/util.h"
#include "recording/timeline_internal.h"

#define MAX_REORDERING (2 * VPVR_TICKS)
#define MAX_HOLE (3600 * VPVR_TICKS)
#define MIN_FRAME (VPVR_TICKS / 61)
#define MAX_SPREAD 255
#define FOLLOWERS 3

/* A mark with its neighbours in the same track. Those beyond an end code are NULL. */
struct context {
    struct vpvr_timeline *timeline;
    const struct vpvr_mark *last;
    struct vpvr_mark *mark;
    const struct vpvr_mark *next[FOLLOWERS];
};

static struct context context_of(struct vpvr_timeline *timeline, size_t index)
{
    struct context c = {.timeline = timeline, .mark = &vpvr_queued(timeline, index)->mark};
    const struct vpvr_timeline_track *track = &timeline->tracks[c.mark->track];
    c.last = track->started && !c.mark->after_end ? &track->last : NULL;
    for (size_t i = 0; i < FOLLOWERS; i++) {
        const struct vpvr_mark *next = vpvr_next_mark(timeline, c.mark->track, &index);
        if (!next || next->after_end)
            break;
        c.next[i] = next;
    }
    return c;
}

static int64_t difference(uint64_t a, uint64_t b)
{
    return vpvr_time_difference(a, b, 33);
}

static int64_t pace(const struct context *c)
{
    return c->mark->track == VPVR_MARK_VIDEO ? c->timeline->spread + 1 : 1;
}

static bool is_anchor(const struct vpvr_mark *mark)
{
    return mark->frame && (mark->type == VPVR_PICTURE_I || mark->type == VPVR_PICTURE_P);
}

/* From decoding to display. An I or P picture is taken to wait a frame even with no B pictures. */
static int64_t delay_of(const struct context *c, const struct vpvr_mark *mark)
{
    return is_anchor(mark) ? (c->timeline->reorders ? mark->delay : 1) * mark->frame * pace(c) : 0;
}

static uint64_t dts_of(const struct context *c, const struct vpvr_mark *mark)
{
    /* The first DTS is one frame before its PTS, however many frames are dropped later. */
    const bool is_first =
        pace(c) > 1 && mark->opens && difference(mark->pts, mark->dts) == mark->frame;
    return mark->dts != VPVR_NO_PTS && !is_first ? mark->dts
                                                 : mark->pts - (uint64_t)delay_of(c, mark);
}

static int64_t tolerance_of(const struct context *c, const struct vpvr_mark *mark)
{
    const bool guessed = is_anchor(mark) && mark->dts == VPVR_NO_PTS && c->timeline->reorders &&
                         (!mark->in_order || mark->repeats);
    if (!mark->frame || guessed)
        return MAX_REORDERING;
    return mark->frame * 3 / 4 + (mark->repeats ? mark->frame : 0);
}

/* How much more time passes from `a` to `b` than the frames between them last. */
static int64_t excess(const struct context *c, const struct vpvr_mark *a, const struct vpvr_mark *b)
{
    return difference(dts_of(c, b), dts_of(c, a)) - (b->position - a->position) * pace(c);
}

static bool clock_restarts(const struct vpvr_mark *a, const struct vpvr_mark *b)
{
    return a->scr != VPVR_NO_PTS && b->scr != VPVR_NO_PTS && difference(b->scr, a->scr) < 0;
}

static bool fits(const struct context *c, const struct vpvr_mark *a, const struct vpvr_mark *b)
{
    if (!a || !b)
        return false;
    const int64_t tolerance = VPVR_MAX(tolerance_of(c, a), tolerance_of(c, b));
    if (tolerance == MAX_REORDERING && clock_restarts(a, b) && difference(b->pts, a->pts) < 0)
        return false;
    return llabs(excess(c, a, b)) <= tolerance;
}

/* Whether the content goes on from `a` to `b`, whatever the stamps say. */
static bool follows(const struct context *c, const struct vpvr_mark *a, const struct vpvr_mark *b)
{
    if (!a || !b || !b->in_order)
        return false;
    /* Sound has no numbers to show that whole frames were lost. */
    if (b->track == VPVR_MARK_AUDIO) {
        const int64_t gap = excess(c, a, b);
        return gap < 0 || gap > VPVR_MAX_GAP || (gap + b->frame / 16) % b->frame > b->frame / 8;
    }
    return (b->delay <= 1 || c->timeline->reorders) &&
           !(b->opens && (!b->time_code || clock_restarts(a, b)));
}

/* The most marks, of this one and its followers, that fit together. */
static size_t in_agreement(const struct context *c)
{
    size_t most = 0;
    for (size_t first = 0; first < 2; first++) {
        size_t count = 1;
        for (size_t i = first; i < FOLLOWERS; i++)
            count += fits(c, first ? c->next[0] : c->mark, c->next[i]);
        most = VPVR_MAX(most, count);
    }
    return most;
}

/* The encoder can keep only every nth frame. Equal long steps in a row are that, and no holes. */
static void learn_spread(const struct context *c)
{
    struct vpvr_timeline *timeline = c->timeline;
    for (size_t i = 0; i < FOLLOWERS; i++)
        if (!c->next[i] || !c->next[i]->in_order)
            return;
    const int64_t old = timeline->spread;
    int64_t best = old;
    /* At a start, one of the four may be bad. */
    size_t most =
        VPVR_MAX(in_agreement(c), c->last && c->mark->in_order ? FOLLOWERS : FOLLOWERS - 1);
    for (size_t i = 0; i < FOLLOWERS && most <= FOLLOWERS; i++) {
        const struct vpvr_mark *a = c->next[i / 2], *b = c->next[i ? 2 : 1]; /* each pair */
        const int64_t counted = VPVR_MAX(b->position - a->position, 1);
        const int64_t ratio = (difference(dts_of(c, b), dts_of(c, a)) + counted / 2) / counted;
        timeline->spread = VPVR_MIN(VPVR_MAX(ratio - 1, 0), MAX_SPREAD);
        const size_t count = in_agreement(c);
        if (count > most || (count == most && best != old && timeline->spread < best)) {
            most = count;
            best = timeline->spread;
        }
    }
    timeline->spread = best;
}

/* For a stamp that does not fit the last: the neighbour to mend it by, or NULL if it is right. */
static const struct vpvr_mark *better_witness(const struct context *c)
{
    const struct vpvr_mark *last = c->last, *mark = c->mark, *next = c->next[0];
    if (fits(c, last, next) || fits(c, last, c->next[1]))
        return last;
    if (fits(c, mark, next) || fits(c, mark, c->next[1]))
        return NULL;

    /* It stands alone, at an end or beside a break. The content tells to which side it belongs. */
    const bool steady_after = !c->next[1] || fits(c, next, c->next[1]);
    const bool before = steady_after && follows(c, last, mark);
    const bool after =
        steady_after && follows(c, mark, next) && (c->next[1] ? c->next[1]->in_order : !last);
    if (before || after)
        return before && !(after && mark->opens) ? last : next;
    if (!last || !next || mark->opens || next->opens)
        return NULL;
    return (excess(c, last, mark) < 0) != (excess(c, mark, next) < 0) ? last : NULL;
}

struct vpvr_sign vpvr_bad_stamp(const struct vpvr_mark *mark, int64_t error)
{
    static const char *const names[] = {"a video", "an audio", "a VBI"};
    return vpvr_sign(VPVR_SIGN_STAMP, mark->offset, mark->offset,
                     "%s time stamp is %.2f s %s the others, and is ignored", names[mark->track],
                     vpvr_in_seconds(error), error > 0 ? "ahead of" : "behind");
}

/* Mends a lone bad stamp, and returns by how much it was too high. */
static int64_t mend(const struct context *c)
{
    const struct vpvr_mark *witness = fits(c, c->last, c->mark) ? NULL : better_witness(c);
    if (!witness)
        return 0;
    struct vpvr_mark *mark = c->mark;
    const int64_t error = excess(c, witness, mark);
    mark->dts = (dts_of(c, mark) - (uint64_t)error) & (VPVR_NO_PTS >> 1);
    mark->pts = mark->dts + (uint64_t)delay_of(c, mark);
    return error;
}

/* The same for a PTS that is at odds with a good DTS. */
static int64_t mend_pts(const struct context *c)
{
    struct vpvr_mark *mark = c->mark;
    const int64_t delay = difference(mark->pts, dts_of(c, mark));
    const int64_t error = delay - delay_of(c, mark);
    const bool known = is_anchor(mark) && (mark->in_order || mark->opens) && !mark->repeats &&
                       (!c->last || mark->opens || fits(c, c->last, mark)) &&
                       (!c->next[0] || (c->next[0]->in_order && fits(c, mark, c->next[0])));
    if (known ? llabs(error) <= tolerance_of(c, mark) : delay >= 0 && delay <= MAX_REORDERING)
        return 0;
    mark->pts -= (uint64_t)error;
    return known || !is_anchor(mark) || llabs(error) > MAX_REORDERING ? error : 0;
}

static void keep(const struct context *c)
{
    struct vpvr_timeline_track *track = &c->timeline->tracks[c->mark->track];
    const bool guessed = tolerance_of(c, c->mark) == MAX_REORDERING;
    const uint64_t dts = dts_of(c, c->mark) & (VPVR_NO_PTS >> 1);
    track->last = *c->mark;
    track->last.dts = dts;
    if (guessed)
        track->last.frame = 0;
    track->started = true;
}

/* Whether a step forward is to another recording, rather than over a hole. */
static bool is_join(const struct context *c, int64_t gap)
{
    const struct vpvr_mark *mark = c->mark;
    if (mark->frame && !mark->opens)
        return gap > MAX_HOLE;
    /* The GOPs' time code starts again in a new recording, and runs on through a hole. */
    const int64_t by_code = mark->time_code - c->last->time_code;
    if (by_code < 0 || (mark->frame && !mark->time_code && mark->in_order && mark->delay == 1))
        return true;
    return gap > (by_code > 0 ? MAX_HOLE : VPVR_MAX_GAP);
}

void vpvr_count_to_end(struct vpvr_timeline *timeline, int64_t position)
{
    const struct vpvr_mark *last = &timeline->tracks[VPVR_MARK_VIDEO].last;
    /* The last I or P picture is shown after all are decoded. */
    const int64_t rest = (position - last->position + last->frame) * (timeline->spread + 1);
    if (last->frame)
        timeline->end = VPVR_MAX(timeline->end, timeline->time + rest);
}

/* From the mark's DTS to the first picture that is shown, which may be stored after it. */
static int64_t first_shown(const struct context *c)
{
    const struct vpvr_mark *mark = c->mark;
    const uint64_t dts = dts_of(c, mark);
    int64_t first = difference(mark->pts, dts);
    if (is_anchor(mark) && (mark->delay > 1 || first > 2 * mark->frame * pace(c)))
        return mark->frame * pace(c);
    for (size_t i = 0; i < FOLLOWERS && !mark->frame; i++)
        if (fits(c, mark, c->next[i]) && llabs(difference(c->next[i]->pts, dts)) < MAX_REORDERING)
            first = VPVR_MIN(first, difference(c->next[i]->pts, dts));
    return first;
}

/* Where the pictures cannot be read, a frame lasts for the shortest step between stamps. */
static void learn_frame(const struct context *c)
{
    struct vpvr_timeline *timeline = c->timeline;
    if (c->mark->frame) {
        timeline->frame = c->mark->frame;
        return;
    }
    for (size_t i = 0; i < FOLLOWERS && c->next[i]; i++) {
        const int64_t step = llabs(difference(c->next[i]->pts, c->mark->pts));
        if (c->next[i]->frame)
            timeline->frame = c->next[i]->frame;
        else if (step >= MIN_FRAME && step < (timeline->frame ? timeline->frame : VPVR_TICKS))
            timeline->frame = step;
    }
}

static void start_part(const struct context *c, int64_t old_spread)
{
    struct vpvr_timeline *timeline = c->timeline;
    const int64_t spread = timeline->spread;
    timeline->spread = old_spread;
    vpvr_count_to_end(timeline, c->mark->position);
    timeline->spread = spread;
    if (timeline->parts++)
        vpvr_damage_join(&timeline->damage, timeline->tracks[VPVR_MARK_VIDEO].last.offset,
                         c->mark->offset);
    timeline->part_start = timeline->end;
    timeline->time = timeline->end - first_shown(c);
    timeline->frame = 0;
    timeline->vbi.in_part = false;
}

static void report_hole(const struct context *c, enum vpvr_sign_kind kind, int64_t gap)
{
    const struct vpvr_sign sign =
        vpvr_sign(kind, c->last->offset, c->mark->offset, "%.2f s of %s are missing",
                  vpvr_in_seconds(gap), kind == VPVR_SIGN_SOUND ? "sound" : "pictures");
    vpvr_damage_add(&c->timeline->damage, &sign);
}

void vpvr_judge_picture(struct vpvr_timeline *timeline, size_t index)
{
    const struct context c = context_of(timeline, index);
    const struct vpvr_mark *last = c.last, *mark = c.mark;
    const int64_t old_spread = timeline->spread;
    if (!fits(&c, last, mark))
        learn_spread(&c);
    int64_t error = mend(&c);
    if (!error)
        error = mend_pts(&c);

    const bool steady = fits(&c, last, mark);
    const int64_t step = last ? difference(dts_of(&c, mark), last->dts) : 0;
    const int64_t gap = last && !steady ? excess(&c, last, mark) : 0;
    /* Where fewer frames come to be dropped, time falls short of the count but still goes on. */
    const bool back = gap < 0 && (step <= 0 || !(timeline->spread || old_spread));
    if (!last || back || (gap > 0 && is_join(&c, gap))) {
        start_part(&c, old_spread);
    } else {
        timeline->time += step;
        if (gap > 0 && mark->counted && timeline->spread == old_spread)
            report_hole(&c, VPVR_SIGN_PICTURES, gap);
    }
    if (error || (back && mark->frame && !mark->opens)) {
        const struct vpvr_sign sign =
            error ? vpvr_bad_stamp(mark, error)
                  : vpvr_sign(VPVR_SIGN_STAMP, mark->offset, mark->offset,
                              "the time stamps step back by %.2f s", vpvr_in_seconds(gap));
        vpvr_damage_add(&timeline->damage, &sign);
    }
    learn_frame(&c);
    timeline->end =
        VPVR_MAX(timeline->end, timeline->time + difference(mark->pts, dts_of(&c, mark)) +
                                    vpvr_picture_step(timeline));
    vpvr_damage_pass(&timeline->damage, mark->offset);
    keep(&c);
    vpvr_queued(timeline, index)->done = true;
}

void vpvr_judge_sound(struct vpvr_timeline *timeline, size_t index)
{
    const struct context c = context_of(timeline, index);
    const int64_t error = mend(&c);
    uint64_t intact_until = c.mark->offset;
    if (error) {
        /* A hole or a join between its neighbours explains it better. */
        struct vpvr_sign sign = vpvr_bad_stamp(c.mark, error);
        if (!fits(&c, c.last, c.next[0])) {
            sign.from = c.last ? c.last->offset : sign.from;
            sign.to = c.next[0] ? c.next[0]->offset : sign.to;
            if (fits(&c, c.last, c.mark))
                intact_until = sign.from;
        }
        vpvr_damage_add(&timeline->damage, &sign);
    }
    if (!fits(&c, c.last, c.mark)) {
        const int64_t gap = c.last ? excess(&c, c.last, c.mark) : 0;
        if (gap > 0 && gap <= (c.mark->in_order ? VPVR_MAX_GAP : MAX_HOLE))
            report_hole(&c, VPVR_SIGN_SOUND, gap);
        else if (timeline->sound_parts++ && !timeline->parts)
            vpvr_damage_join(&timeline->damage, timeline->tracks[VPVR_MARK_AUDIO].last.offset,
                             c.mark->offset);
    }
    keep(&c);
    timeline->tracks[VPVR_MARK_AUDIO].last.offset = intact_until;
}
