/* SPDX-License-Identifier: MIT */
#include "card/decoder/timeline.h"

#include "chip/standard.h"
#include "format/mpeg/demux.h"

#define TICK (VPVR_PLAY_RATE / VPVR_PTS_RATE)
#define JITTER (VPVR_PLAY_RATE / 80)
/* Up to this, a step back is a careless multiplexer's, and stamps are followed as they are. */
#define MAX_STEP_BACK (VPVR_PLAY_RATE / 10)
/* A longer gap is a join. Without packs, as from MPlayer, it is far more often a seek. */
#define MAX_GAP (2 * VPVR_PLAY_RATE)
#define MAX_HOLE (11 * VPVR_PLAY_RATE)
#define SCR_SLACK (VPVR_PLAY_RATE / 2) /* by which a pack may come early */
#define MAX_TRACK_DISTANCE (10 * VPVR_PLAY_RATE)
#define WITNESSES 2
/* These bound memory and work, whatever the stream holds. */
#define MAX_STAMPS 65536
#define MAX_SEARCH 1024

enum verdict {
    BAD,
    GOES_ON, /* at once, or after a hole */
    JOIN,
};

static int64_t between(uint64_t from, uint64_t to)
{
    return vpvr_time_difference(to, from, 33) * TICK;
}

static bool within(int64_t value, int64_t limit)
{
    return value >= -limit && value <= limit;
}

/* How much more time passes between two stamps than the frames between them fill. */
static int64_t pts_gap(const struct vpvr_stamp *from, const struct vpvr_stamp *to)
{
    return between(from->pts, to->pts) - (to->position - from->position);
}

static int64_t scr_gap(const struct vpvr_stamp *from, const struct vpvr_stamp *to)
{
    return between(from->origin.scr, to->origin.scr) - (to->position - from->position);
}

static bool agree(const struct vpvr_stamp *from, const struct vpvr_stamp *to)
{
    return within(pts_gap(from, to), JITTER);
}

static bool scr_shows_hole(const struct vpvr_stamp *from, const struct vpvr_stamp *to)
{
    return pts_gap(from, to) > 0 && scr_gap(from, to) >= pts_gap(from, to) / 2;
}

/* Whether stamps of the two tracks count by the same clock. */
static bool belong_together(const struct vpvr_stamp *a, const struct vpvr_stamp *b)
{
    const int64_t distance = between(a->pts, b->pts);
    return a->origin.part == b->origin.part &&
           (within(distance, MAX_TRACK_DISTANCE) ||
            within(distance - between(a->origin.scr, b->origin.scr), MAX_TRACK_DISTANCE));
}

static size_t unplayed(const struct vpvr_track_time *track)
{
    return track->stamps.length / sizeof(struct vpvr_stamp) - track->played;
}

/* Counts from the next to be played. NULL if it has not come. */
static const struct vpvr_stamp *ahead(const struct vpvr_track_time *track, size_t index)
{
    return index < unplayed(track)
               ? (const struct vpvr_stamp *)track->stamps.data + track->played + index
               : NULL;
}

static const struct vpvr_stamp *witness(const struct vpvr_track_time *track, size_t index,
                                        size_t distance)
{
    const struct vpvr_stamp *later = ahead(track, index + distance);
    return later && later->origin.part == ahead(track, index)->origin.part ? later : NULL;
}

/* Gives the stamp at `index` too. */
static enum verdict judge(const struct vpvr_track_time *track, size_t index,
                          const struct vpvr_anchor *believed, struct vpvr_stamp *stamp)
{
    const struct vpvr_stamp *before = &believed->stamp;
    const struct vpvr_stamp *next = witness(track, index, 1), *third = witness(track, index, 2);
    *stamp = *ahead(track, index);
    /* An I or P picture from before a join may play after B pictures from behind it. */
    if (stamp->origin.part < before->origin.part)
        return BAD;
    if (believed->set && agree(before, stamp))
        return GOES_ON;
    if (!believed->set || stamp->origin.part > before->origin.part) {
        /* A part's first stamp has none before it, so if it is bad the next two mend it. */
        if (next && third && agree(next, third) && !agree(stamp, next) &&
            !scr_shows_hole(stamp, next))
            stamp->pts += (uint64_t)(pts_gap(stamp, next) / TICK);
        return JOIN;
    }

    const int64_t gap = pts_gap(before, stamp);
    if (next && (agree(before, next) || (gap > 0 ? -1 : 1) * pts_gap(stamp, next) > JITTER))
        return BAD; /* the next takes the jump back */
    const bool seconded = (gap > SCR_SLACK && scr_shows_hole(before, stamp)) ||
                          (!index && agree(&track->last.stamp, stamp));
    if (!next && !seconded)
        return BAD;
    /* A track may pause for any time while the other keeps the SCR going. */
    const int64_t longest =
        VPVR_MAX(stamp->origin.scr ? MAX_HOLE : MAX_GAP, scr_gap(before, stamp) + MAX_GAP);
    return gap < -MAX_STEP_BACK || gap > longest ? JOIN : GOES_ON;
}

static int64_t by_pts(const struct vpvr_anchor *anchor, const struct vpvr_stamp *stamp)
{
    return anchor->time + between(anchor->stamp.pts, stamp->pts);
}

static int64_t straight_on(const struct vpvr_anchor *anchor, int64_t position)
{
    return anchor->time + position - anchor->stamp.position;
}

/*
 * Each track could go straight on from its own end, but they must stay in step. Pictures wait for
 * whole frames if the audio needs that. Returns the time of the picture.
 */
static int64_t meet(const struct vpvr_timeline *timeline, const struct vpvr_anchor *picture,
                    const struct vpvr_anchor *audio)
{
    const int64_t overlap = VPVR_MAX(audio->time - by_pts(picture, &audio->stamp), 0);
    return picture->time + overlap - overlap % timeline->frame;
}

/* The time of a track's first stamp after a join. The first track to get there decides for both. */
static int64_t pass_join(struct vpvr_timeline *timeline, enum vpvr_track which,
                         const struct vpvr_stamp *stamp)
{
    struct vpvr_track_time *own = &timeline->tracks[which], *other = &timeline->tracks[!which];
    struct vpvr_anchor theirs = other->believed;
    if (other->leads && belong_together(&theirs.stamp, stamp)) {
        own->leads = other->leads = false;
        return by_pts(&theirs, stamp);
    }

    const struct vpvr_anchor ours = {true, *stamp, straight_on(&own->believed, stamp->position)};
    const struct vpvr_stamp *next;
    own->leads = true;
    for (size_t i = 0; (next = ahead(other, i)) && next->origin.part <= stamp->origin.part; i++) {
        if (i == MAX_SEARCH)
            return ours.time;
        struct vpvr_stamp judged;
        const enum verdict verdict = judge(other, i, &theirs, &judged);
        if (verdict == BAD)
            continue;
        const bool enters_part = theirs.stamp.origin.part < next->origin.part;
        theirs.time =
            verdict == JOIN ? straight_on(&theirs, judged.position) : by_pts(&theirs, &judged);
        theirs.stamp = judged;
        theirs.set = true;
        if (verdict == JOIN && belong_together(&judged, stamp)) {
            if (which == VPVR_TRACK_VIDEO)
                return meet(timeline, &ours, &theirs);
            theirs.time = meet(timeline, &theirs, &ours);
            return by_pts(&theirs, stamp);
        }
        if (enters_part && belong_together(&judged, stamp)) {
            own->leads = false;
            return by_pts(&theirs, stamp);
        }
    }
    /* If the new part lacks the other track, it still starts after that has ended. */
    if (theirs.stamp.origin.part < stamp->origin.part)
        return VPVR_MAX(ours.time, straight_on(&theirs, next ? next->position : other->length));
    return ours.time;
}

static enum verdict play_next(struct vpvr_timeline *timeline, enum vpvr_track which)
{
    struct vpvr_track_time *track = &timeline->tracks[which];
    struct vpvr_stamp stamp;
    const enum verdict verdict = judge(track, 0, &track->believed, &stamp);
    const int64_t time = verdict == BAD    ? straight_on(&track->believed, stamp.position)
                         : verdict == JOIN ? pass_join(timeline, which, &stamp)
                                           : by_pts(&track->believed, &stamp);
    track->last = (struct vpvr_anchor){true, stamp, time};
    if (verdict != BAD)
        track->believed = track->last;
    if (++track->played >= unplayed(track)) {
        vpvr_buffer_consume(&track->stamps, track->played * sizeof stamp);
        track->played = 0;
    }
    return verdict;
}

static void add(struct vpvr_timeline *timeline, enum vpvr_track which, struct vpvr_stamp stamp)
{
    struct vpvr_track_time *track = &timeline->tracks[which];
    stamp.position = track->length;
    track->length += stamp.duration;
    if (stamp.pts == VPVR_NO_PTS)
        return;
    const size_t count = unplayed(track);
    if (!agree(count ? ahead(track, count - 1) : &track->last.stamp, &stamp))
        track->wanted = WITNESSES;
    else if (track->wanted)
        track->wanted--;
    vpvr_buffer_append(&track->stamps, &stamp, sizeof stamp);
    if (count == MAX_STAMPS)
        play_next(timeline, which);
}

void vpvr_timeline_free(struct vpvr_timeline *timeline)
{
    for (size_t i = 0; i < VPVR_COUNT(timeline->tracks); i++)
        vpvr_buffer_free(&timeline->tracks[i].stamps);
}

void vpvr_timeline_add_packet(struct vpvr_timeline *timeline, uint64_t scr)
{
    const int64_t step = between(timeline->origin.scr, scr);
    timeline->origin.part += step < 0 || step > MAX_HOLE;
    timeline->origin.scr = scr;
}

void vpvr_timeline_end_program(struct vpvr_timeline *timeline)
{
    timeline->origin.part++;
}

static void release_held(struct vpvr_timeline *timeline)
{
    if (timeline->held.duration)
        add(timeline, VPVR_TRACK_VIDEO, timeline->held);
    timeline->held.duration = 0;
}

void vpvr_timeline_add_picture(struct vpvr_timeline *timeline, struct vpvr_stamp stamp, bool is_b)
{
    struct vpvr_stamp *held = &timeline->held;
    timeline->frame = stamp.duration;
    if (!is_b) {
        release_held(timeline);
        *held = stamp;
        return;
    }
    if (held->duration && held->pts != VPVR_NO_PTS && stamp.pts != VPVR_NO_PTS) {
        /* MPlayer's PTS values rise in coded order: each B picture has that of the next shown. */
        const uint64_t own = stamp.pts;
        const int64_t step = between(held->pts, own);
        if (!timeline->reordered && step > 0 && step < stamp.duration * 7 / 4) {
            stamp.pts = held->pts;
            held->pts = own;
        }
        timeline->reordered = step < 0;
    }
    add(timeline, VPVR_TRACK_VIDEO, stamp);
}

void vpvr_timeline_add_audio(struct vpvr_timeline *timeline, struct vpvr_stamp stamp)
{
    add(timeline, VPVR_TRACK_AUDIO, stamp);
}

bool vpvr_timeline_undecided(const struct vpvr_timeline *timeline)
{
    for (size_t i = 0; i < VPVR_COUNT(timeline->tracks); i++)
        if (timeline->tracks[i].wanted && unplayed(&timeline->tracks[i]))
            return true;
    return false;
}

int64_t vpvr_timeline_picture_time(struct vpvr_timeline *timeline, uint64_t number)
{
    const struct vpvr_track_time *track = &timeline->tracks[VPVR_TRACK_VIDEO];
    if (track->last.set && track->last.stamp.key == number)
        return track->last.time;
    if (timeline->held.key == number)
        release_held(timeline);
    /* The stamps before it are those of pictures that were skipped or could not be decoded. */
    for (size_t i = 0; i < unplayed(track) && ahead(track, i)->key < number + MAX_SEARCH; i++) {
        if (ahead(track, i)->key != number)
            continue;
        for (size_t count = i + 1; count; count--)
            play_next(timeline, VPVR_TRACK_VIDEO);
        return track->last.time;
    }
    return VPVR_NO_TIME;
}

int64_t vpvr_timeline_audio_time(struct vpvr_timeline *timeline, uint64_t offset, bool *joins)
{
    const struct vpvr_track_time *track = &timeline->tracks[VPVR_TRACK_AUDIO];
    int64_t time = VPVR_NO_TIME;
    while (unplayed(track) && ahead(track, 0)->key <= offset) {
        *joins |= play_next(timeline, VPVR_TRACK_AUDIO) == JOIN;
        time = track->last.time;
    }
    return time;
}
