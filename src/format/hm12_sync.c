/* SPDX-License-Identifier: MIT */
/*
 * HM12 has no markers, but it has seams: where luma gives way to chroma and chroma to the next
 * frame, a row of tiles does not continue the row above it. Buffers are whole tiles, so after a
 * loss the seams are still there, at other tiles. Frames are never compared with each other, so
 * motion and cuts mislead nothing. Positions and lengths here count tiles.
 */
#include "format/hm12_sync.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "dsp/hm12.h"

#define LINE ((ptrdiff_t)VPVR_HM12_TILE)
#define TILE ((ptrdiff_t)VPVR_HM12_TILE * VPVR_HM12_TILE)
#define ROW (VPVR_HM12_WIDTH / VPVR_HM12_TILE)

#define BUFFER 128      /* Linux's are 32 KiB */
#define MAX_BUFFERS 64  /* and it has so many; a longer loss is known only modulo a frame */
#define MIN_ODD_SHIFT 8 /* for a loss that is not of whole buffers */
#define CORNER 12       /* at each end of a seam */
#define NEAR_FRAMES 3   /* how far to look at first */
#define FAR_FRAMES 16

#define MAX_VOTE 16 /* one tile's say, in sample values */
#define FULL_SEAM (ROW * MAX_VOTE)
#define FAINT_SEAM (FULL_SEAM / 8)

struct window {
    const uint8_t *data;
    int32_t tiles;
    bool at_end;
    int32_t luma, frame;
    int32_t *votes; /* for each tile, the sum of those before it */
};

static int32_t clamp(int32_t value, int32_t low, int32_t high)
{
    return VPVR_MIN(VPVR_MAX(value, low), high);
}

static int32_t difference(const uint8_t *a, const uint8_t *b)
{
    int32_t sum = 0;
    for (int32_t x = 0; x < LINE; x++)
        sum += abs(a[x] - b[x]);
    return sum;
}

/* The sums of a line's even and odd bytes, which in chroma are Cb and Cr. */
struct level {
    int32_t of[2];
};

static struct level level_of(const uint8_t *line)
{
    const uint64_t lanes = UINT64_C(0x0001000100010001), mask = 0xff * lanes;
    uint64_t words[2];
    memcpy(words, line, sizeof words);
    const uint64_t low = (words[0] & mask) + (words[1] & mask);
    const uint64_t high = (words[0] >> 8 & mask) + (words[1] >> 8 & mask);
    return (struct level){{(int32_t)(low * lanes >> 48), (int32_t)(high * lanes >> 48)}};
}

static int32_t step(struct level a, struct level b)
{
    return abs(a.of[0] - b.of[0]) + abs(a.of[1] - b.of[1]);
}

/* How plainly a tile breaks with the one above, in level or in grain. Only one field is read. */
static int32_t vote(const struct window *window, int32_t tile)
{
    if (tile < ROW || tile >= window->tiles)
        return 0;
    const uint8_t *below = window->data + tile * TILE;
    const uint8_t *above = below - (ROW - 1) * TILE - 2 * LINE;
    const struct level upper = level_of(above), lower = level_of(below);
    const int32_t step_above = step(upper, level_of(above - 2 * LINE));
    const int32_t step_below = step(lower, level_of(below + 2 * LINE));
    const int32_t by_level = step(upper, lower) - VPVR_MAX(step_above, step_below) * 3 / 2;
    const int32_t grain_above = difference(above, above - 2 * LINE);
    const int32_t grain_below = difference(below, below + 2 * LINE);
    const int32_t by_grain =
        (VPVR_MAX(grain_above, grain_below) - 4 * VPVR_MIN(grain_above, grain_below)) / 2;
    return clamp(VPVR_MAX(by_level, by_grain) / (int32_t)LINE, 0, MAX_VOTE);
}

static int32_t votes_between(const struct window *window, int32_t from, int32_t to)
{
    if (window->votes)
        return window->votes[clamp(to, 0, window->tiles)] -
               window->votes[clamp(from, 0, window->tiles)];
    int32_t sum = 0;
    for (int32_t tile = from; tile < to; tile++)
        sum += vote(window, tile);
    return sum;
}

static int32_t seam(const struct window *window, int32_t at)
{
    return votes_between(window, at, at + ROW);
}

/* Positive for chroma, whose bytes alternate and stay near the middle; negative for luma. */
static int32_t colourfulness(const struct window *window, int32_t tile)
{
    const uint8_t *data = window->data + tile * TILE;
    int32_t alternation = 0, grain = 0, distance = 0;
    for (const uint8_t *line = data; line < data + TILE - LINE; line += 4 * LINE) {
        const struct level level = level_of(line);
        alternation += difference(line, line + 1) - difference(line, line + 2);
        grain += difference(line, line + 2 * LINE);
        distance += abs(level.of[0] + level.of[1] - (int32_t)LINE * VPVR_NO_COLOUR);
    }
    const int32_t sum = 4 * VPVR_MAX(alternation - grain / 8, 0) - (grain + distance) / 2;
    return clamp(sum / (4 * (int32_t)LINE), -2 * MAX_VOTE, 2 * MAX_VOTE);
}

static int32_t row_colourfulness(const struct window *window, int32_t row)
{
    int32_t sum = 0;
    for (int32_t tile = row; tile < VPVR_MIN(row + ROW, window->tiles); tile++)
        sum += colourfulness(window, tile);
    return sum;
}

/* Whether a seam is rather the one in a frame's middle than that at its end. */
static bool leads_to_chroma(const struct window *window, int32_t at)
{
    return at + ROW <= window->tiles &&
           row_colourfulness(window, at) > row_colourfulness(window, at - ROW) + 2 * ROW;
}

/* How unlike the one above a tile is, with no upper limit. */
static int32_t contrast(const struct window *window, int32_t tile)
{
    const uint8_t *below = window->data + tile * TILE;
    const uint8_t *above = below - (ROW - 1) * TILE - 2 * LINE;
    const int32_t grain =
        VPVR_MIN(difference(above, above - 2 * LINE), difference(below, below + 2 * LINE));
    return VPVR_MAX(step(level_of(above), level_of(below)) - grain / 2, 0) / (int32_t)LINE +
           abs(colourfulness(window, tile) - colourfulness(window, tile - ROW));
}

/*
 * A seam a few tiles off is nearly as plain as the right one, but at one end of it the break is a
 * row away. This looks for that, forwards (1) or backwards (-1) from the seam's first or last tile.
 */
static bool is_displaced(const struct window *window, int32_t at, int32_t direction)
{
    if (at < ROW + (direction < 0) * CORNER || at + 2 * ROW > window->tiles)
        return false;
    int32_t here = 0, away = 0;
    for (int32_t i = 0; i < CORNER; i++) {
        const int32_t tile = direction > 0 ? at + i : at + ROW - 1 - i;
        here += contrast(window, tile);
        away += contrast(window, tile + direction * ROW);
        if (away > 2 * here + MAX_VOTE / 2)
            return true;
    }
    return false;
}

/* Where a frame at `start` and the old boundaries disagree on what is chroma: is it right? */
static bool has_better_planes(const struct window *window, int32_t start)
{
    int32_t sum[2] = {0}, count[2] = {0};
    for (int32_t tile = start; tile < VPVR_MIN(start + window->frame, window->tiles); tile++) {
        const bool is_chroma = tile - start >= window->luma;
        if (is_chroma != (tile % window->frame >= window->luma)) {
            sum[is_chroma] += colourfulness(window, tile);
            count[is_chroma]++;
        }
    }
    return count[0] && count[1] && sum[0] <= 0 && sum[1] / count[1] - sum[0] / count[0] > 2;
}

/* How many whole buffers, lost, would put a frame at `start`; 0 if no likely number would. */
static int32_t buffers_lost(const struct window *window, int32_t start)
{
    for (int32_t lost = window->frame - start % window->frame; lost <= MAX_BUFFERS * BUFFER;
         lost += window->frame)
        if (lost % BUFFER == 0)
            return lost / BUFFER;
    return 0;
}

/* The seam after a frame at `start`. The file's end is as good as the frame's other seams. */
static int32_t ending(const struct window *window, int32_t start)
{
    const int32_t end = start + window->frame;
    if (end + ROW <= window->tiles || !window->at_end)
        return seam(window, end);
    return seam(window, end == window->tiles ? start : start + window->luma);
}

static int32_t seams(const struct window *window, int32_t start)
{
    return seam(window, start) + seam(window, start + window->luma) + ending(window, start);
}

/* Where the picture leaves a few tiles of doubt, no loss is likeliest, and then a short one. */
static int32_t merit(const struct window *window, int32_t start)
{
    const int32_t lost = buffers_lost(window, start);
    const int32_t prior = start % window->frame == 0 ? 4 * MAX_VOTE
                          : lost                     ? 3 * MAX_VOTE - lost / 2
                                                     : 0;
    return seams(window, start) + prior;
}

/* A loss makes a seam of its own, so the ends of a frame are not enough to know it by. */
static bool has_both_planes(const struct window *window, int32_t start, int32_t plain)
{
    const int32_t top = row_colourfulness(window, start);
    const int32_t bottom = row_colourfulness(window, start + window->luma - ROW);
    const int32_t chroma = row_colourfulness(window, start + window->frame - ROW);
    if (top > 4 * ROW || (chroma > bottom + ROW && 8 * (chroma - top) < chroma - bottom))
        return false;
    return seam(window, start + window->luma) >= plain / 2 ||
           chroma - top >
               VPVR_MAX((row_colourfulness(window, start + window->luma) - top) / 2, ROW);
}

static bool is_frame(const struct window *window, int32_t start)
{
    const int32_t first = seam(window, start), last = ending(window, start);
    if (VPVR_MIN(first, last) < FAINT_SEAM)
        return false;
    const int32_t usual =
        votes_between(window, start + ROW, start + window->luma) * ROW / (window->luma - ROW);
    if (VPVR_MIN(first, last) < VPVR_MAX(VPVR_MIN(FAINT_SEAM + 2 * usual, (FULL_SEAM + usual) / 2),
                                         VPVR_MAX(first, last) / 3))
        return false;
    const int32_t own = merit(window, start);
    for (int32_t other = VPVR_MAX(start - ROW, 1); other <= start + ROW; other++)
        if (merit(window, other) > own)
            return false;
    return !is_displaced(window, start, 1) && !is_displaced(window, start + window->frame, -1) &&
           !leads_to_chroma(window, start + window->frame) && has_both_planes(window, start, first);
}

/* A picture may have edges that pass for seams, so the old boundaries have to be wrong as well. */
static bool refutes_old_boundaries(const struct window *window, int32_t start)
{
    const int32_t frame = window->frame, phase = start % frame;
    const int32_t shift = VPVR_MIN(phase, frame - phase);
    const int32_t first = seam(window, start), middle = seam(window, start + window->luma);
    const bool is_odd = !buffers_lost(window, start);
    if ((is_odd && (shift < MIN_ODD_SHIFT || shift % ROW == 0)) ||
        (middle < FAINT_SEAM && (is_odd || first < FULL_SEAM * 3 / 4)))
        return false;
    const int32_t whole_rows = (start + ROW / 2) / ROW * ROW; /* where such edges are */
    if (seams(window, whole_rows) > seams(window, start) + MAX_VOTE)
        return false;
    const int32_t old_start = start - phase + frame;
    const int32_t old_middle = start - phase + window->luma + (phase > window->luma ? frame : 0);
    const int32_t gain = first + middle - seam(window, old_start) - seam(window, old_middle);
    return 2 * gain * ROW >= (first + middle) * VPVR_MIN(shift, ROW) &&
           has_better_planes(window, start);
}

/* Sums the votes for a search. Returns the last tile at which a frame can be told. */
static int32_t count_votes(struct window *window)
{
    window->votes = vpvr_alloc(((size_t)window->tiles + 1) * sizeof *window->votes);
    for (int32_t tile = 0; tile < window->tiles; tile++)
        window->votes[tile + 1] = window->votes[tile] + vote(window, tile);
    return window->tiles - (window->at_end ? window->luma + ROW : window->frame + 2 * ROW);
}

/* The first whole frame after the window's first tile, or 0. */
static int32_t find_frame(struct window window)
{
    const int32_t last = count_votes(&window);
    int32_t start = 1;
    while (start <= last && !(is_frame(&window, start) && (start % window.frame == 0 ||
                                                           refutes_old_boundaries(&window, start))))
        start++;
    free(window.votes);
    return start <= last ? start : 0;
}

static struct window window_of(const uint8_t *data, size_t size, int32_t height)
{
    const int32_t luma = height / VPVR_HM12_TILE * ROW, frame = luma * 3 / 2;
    return (struct window){
        .data = data,
        .tiles = (int32_t)VPVR_MIN(size / TILE, (size_t)FAR_FRAMES * frame),
        .luma = luma,
        .frame = frame,
    };
}

static bool look_ahead(struct window *window, struct vpvr_input_stream *input, int32_t tiles,
                       struct vpvr_error *error)
{
    /* One byte more tells whether the file ends here, however a pipe delivers it. */
    const size_t size = (size_t)tiles * TILE;
    if (!vpvr_input_stream_fill(input, size + 1, error))
        return false;
    window->data = input->data;
    window->tiles = (int32_t)(VPVR_MIN(input->size, size) / TILE);
    window->at_end = input->size <= size;
    return true;
}

static bool ends_in_place(const struct window *window, int32_t least)
{
    return seam(window, window->frame) >= least && !is_displaced(window, window->frame, -1) &&
           !leads_to_chroma(window, window->frame);
}

/* This is all that most frames cost: two rows of tiles. */
static bool is_like_last(struct vpvr_hm12_sync *sync, const struct window *window)
{
    const int32_t middle = seam(window, window->luma);
    const bool alike = sync->ending && middle >= sync->middle * 3 / 4 - FAINT_SEAM / 2 &&
                       ends_in_place(window, VPVR_MAX(sync->ending * 3 / 4, 2 * FAINT_SEAM)) &&
                       !is_displaced(window, window->frame, 1);
    sync->middle = middle;
    sync->ending = seam(window, window->frame);
    return alike;
}

bool vpvr_hm12_find_loss(struct vpvr_hm12_sync *sync, struct vpvr_input_stream *input,
                         struct vpvr_hm12_loss *loss, struct vpvr_error *error)
{
    *loss = (struct vpvr_hm12_loss){0};
    struct window window = window_of(NULL, 0, sync->height);
    const int32_t frame = window.frame;
    if (!look_ahead(&window, input, frame + 2 * ROW, error))
        return false;
    const bool alike = is_like_last(sync, &window);
    if (sync->trusted || alike) {
        sync->trusted -= sync->trusted > 0;
        return true;
    }

    int32_t start = 0;
    for (int32_t far = 0; far < 2 && !start && !(far && window.at_end); far++) {
        if (!look_ahead(&window, input, (far ? FAR_FRAMES : NEAR_FRAMES) * frame, error))
            return false;
        start = find_frame(window);
    }
    if (start % frame == 0) {
        sync->trusted = start ? (uint32_t)(start / frame) : FAR_FRAMES / 2;
        return true;
    }
    sync->ending = 0;
    const int32_t plain = seam(&window, start);
    if (start > frame && ends_in_place(&window, plain / 2) && has_both_planes(&window, 0, plain) &&
        !(start % frame < ROW && is_displaced(&window, frame, 1)))
        return true; /* the loss is in a later frame */
    loss->frames = (uint32_t)((start + buffers_lost(&window, start) * BUFFER + frame - 1) / frame);
    loss->remainder = (size_t)start * TILE;
    sync->trusted = 1;
    return true;
}

bool vpvr_hm12_has_frames(const uint8_t *data, size_t size, int32_t height)
{
    struct window window = window_of(data, size, height);
    const int32_t last = count_votes(&window) - window.frame;
    int32_t start = 1;
    while (start <= last && !(is_frame(&window, start) && is_frame(&window, start + window.frame)))
        start++;
    free(window.votes);
    return start <= last;
}
