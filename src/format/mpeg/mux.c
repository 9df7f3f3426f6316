/* SPDX-License-Identifier: MIT */
/* Decides what is sent when, so that the decoder's buffers neither run dry nor overflow. */
#include <stdlib.h>

#include "base/error.h"
#include "base/util.h"
#include "chip/standard.h"
#include "format/mpeg/mux_carrier.h"

#define KIB 1024
#define VIDEO_BUFFER (232 * KIB)
#define VBV_MARGIN (6 * KIB)
#define AUDIO_BUFFER (4 * KIB)
#define AUDIO_LEAD (VPVR_PTS_RATE / 25)
#define CLOCK_RATE ((uint64_t)VPVR_PTS_RATE * VPVR_CLOCKS_PER_TICK)
#define HIGHEST_RATE 400000000
#define BLANK_NAVIGATION_PERIOD 4

#define CD_PACK 2324
#define CD_SECTOR 2352
#define CD_SECTORS_A_SECOND 75

static const struct vpvr_mux_layout *layout_of(enum vpvr_multiplex multiplex)
{
    static const struct vpvr_mux_layout
        program = {&vpvr_pack_carrier, 2048, 32, .rate = VPVR_DVD_RATE,
                   .video_buffer = VIDEO_BUFFER},
        dvd = {&vpvr_pack_carrier, 2048, 32, .rate = VPVR_DVD_RATE, .video_buffer = VIDEO_BUFFER,
               .navigation = true},
        vcd = {&vpvr_pack_carrier,
               CD_PACK,
               24,
               .framing = CD_SECTOR - CD_PACK,
               .rate = CD_SECTORS_A_SECOND * CD_SECTOR * 8,
               .video_buffer = 46 * KIB,
               .steady = true,
               .tight = true},
        svcd = {&vpvr_pack_carrier, CD_PACK, 32, .rate = 2 * CD_SECTORS_A_SECOND * CD_PACK * 8,
                .video_buffer = 230 * KIB},
        transport = {&vpvr_transport_carrier, 188, 12, .rate = VPVR_DVD_RATE,
                     .video_buffer = VIDEO_BUFFER},
        bare = {&vpvr_pes_carrier, 2048, 32, .rate = VPVR_DVD_RATE, .video_buffer = VIDEO_BUFFER};
    static const struct vpvr_mux_layout *const layouts[] = {
        [VPVR_MUX_PS] = &program, [VPVR_MUX_TS] = &transport,   [VPVR_MUX_MPEG1] = &program,
        [VPVR_MUX_PES] = &bare,   [VPVR_MUX_PES_VIDEO] = &bare, [VPVR_MUX_PES_AUDIO] = &bare,
        [VPVR_MUX_DVD] = &dvd,    [VPVR_MUX_VCD] = &vcd,        [VPVR_MUX_SVCD] = &svcd,
        [VPVR_MUX_DVD_S1] = &dvd, [VPVR_MUX_DVD_S2] = &dvd,
    };
    return layouts[multiplex];
}

struct vpvr_mux *vpvr_mux_new(const struct vpvr_mux_settings *settings, struct vpvr_buffer *out)
{
    static const uint8_t streams[] = {VPVR_CODE_VIDEO, VPVR_CODE_AUDIO, VPVR_CODE_PRIVATE_1};
    struct vpvr_mux *mux = vpvr_alloc(sizeof *mux);
    mux->settings = *settings;
    mux->layout = layout_of(settings->multiplex);
    mux->out = out;
    for (enum vpvr_track_id id = 0; id < VPVR_TRACKS; id++)
        mux->tracks[id] =
            (struct vpvr_track){.id = id, .stream = streams[id], .buffer_size = AUDIO_BUFFER};
    return mux;
}

void vpvr_mux_free(struct vpvr_mux *mux)
{
    if (!mux)
        return;
    for (size_t i = 0; i < VPVR_TRACKS; i++) {
        vpvr_buffer_free(&mux->tracks[i].byte_store);
        vpvr_buffer_free(&mux->tracks[i].unit_store);
    }
    free(mux);
}

void vpvr_mux_set_flow(struct vpvr_mux *mux, const struct vpvr_mux_flow *flow)
{
    const struct vpvr_mux_layout *layout = mux->layout;
    mux->flow = *flow;
    uint64_t needed = (uint64_t)flow->peak_rate * (layout->piece_size + layout->framing) /
                      (layout->piece_size - layout->overhead);
    /* Once the medium's rate is given up, leave room for pieces that are not full. */
    needed = needed > layout->rate ? needed + needed / 16 : layout->rate;
    mux->usual_rate = vpvr_round_up(VPVR_MAX(needed, mux->settings.least_rate), VPVR_RATE_UNIT);
    mux->rate = mux->usual_rate;
    mux->tracks[VPVR_TRACK_VIDEO].buffer_size =
        VPVR_MAX(layout->video_buffer, flow->video_bits / 8 + VBV_MARGIN);
}

void vpvr_mux_advance(struct vpvr_mux *mux, size_t size)
{
    mux->offset += size;
    mux->clock += ((size + mux->layout->framing) * 8 * CLOCK_RATE + mux->rate - 1) / mux->rate;
}

struct vpvr_pes_header vpvr_mux_header(const struct vpvr_mux *mux, const struct vpvr_track *track,
                                       const struct vpvr_mux_unit *unit)
{
    return (struct vpvr_pes_header){
        .stream = track->stream,
        .mpeg1 = vpvr_mux_is_mpeg1(mux->settings.multiplex),
        .copyright = mux->flow.copyright,
        .pts = unit ? unit->times.pts : VPVR_NO_PTS,
        .dts = unit ? unit->times.dts : VPVR_NO_PTS,
    };
}

static void add_unit(struct vpvr_track *track, const struct vpvr_mux_picture *times,
                     const uint8_t *data, size_t size)
{
    const struct vpvr_mux_unit unit = {.times = *times, .size = size};
    struct vpvr_buffer *units = &track->unit_store;
    vpvr_buffer_consume(units, units->length - track->unit_count * sizeof unit);
    vpvr_buffer_append(units, &unit, sizeof unit);
    track->units = (struct vpvr_mux_unit *)units->data;
    track->unit_count++;

    struct vpvr_buffer *bytes = &track->byte_store;
    vpvr_buffer_consume(bytes, bytes->length - track->length);
    vpvr_buffer_append(bytes, data, size);
    track->bytes = bytes->data;
    track->length = bytes->length;
}

/* Takes off the track what the piece at `offset` has carried. */
static void account(struct vpvr_mux *mux, struct vpvr_track *track, uint64_t offset, size_t payload)
{
    track->pieces++;
    track->bytes += payload;
    track->length -= payload;
    while (payload) {
        struct vpvr_mux_unit *unit = track->units;
        const size_t share = VPVR_MIN(payload, unit->size - unit->written);
        if (!unit->written)
            unit->offset = offset;
        unit->written += share;
        payload -= share;
        if (unit->written < unit->size)
            break;
        if (track->id == VPVR_TRACK_VIDEO)
            mux->settings.placed(mux->settings.opaque, &unit->times, unit->offset,
                                 (uint32_t)(mux->offset - unit->offset));
        track->units++;
        track->unit_count--;
    }
}

/* The usual rate, or whatever more it takes to bring the pictures in hand before their DTS. */
static uint32_t rate_in_time(const struct vpvr_mux *mux)
{
    const struct vpvr_mux_layout *layout = mux->layout;
    const struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    uint64_t rate = mux->usual_rate;
    size_t bytes = 0;
    for (const struct vpvr_mux_unit *unit = video->units; bytes < video->length; unit++) {
        const uint64_t deadline = unit->times.dts * VPVR_CLOCKS_PER_TICK;
        if (deadline <= mux->clock)
            return HIGHEST_RATE;
        bytes += unit->size - unit->written;
        /* One more for the remainder, and one for another track's. */
        const uint64_t pieces = bytes / (layout->piece_size - layout->overhead) + 2;
        const uint64_t bits = pieces * (layout->piece_size + layout->framing) * 8;
        rate = VPVR_MAX(rate, bits * CLOCK_RATE / (deadline - mux->clock));
    }
    return vpvr_round_up(VPVR_MIN(rate, HIGHEST_RATE), VPVR_RATE_UNIT);
}

static void wait_until(struct vpvr_mux *mux, uint64_t time)
{
    const uint64_t clock = time * VPVR_CLOCKS_PER_TICK;
    mux->rate = mux->usual_rate;
    if (mux->layout->carrier->idle && mux->offset)
        mux->layout->carrier->idle(mux, clock);
    mux->clock = VPVR_MAX(mux->clock, clock);
}

static void put_piece(struct vpvr_mux *mux, struct vpvr_track *track, uint64_t earliest)
{
    const struct vpvr_carrier *carrier = mux->layout->carrier;
    wait_until(mux, earliest);
    mux->rate = rate_in_time(mux);
    if (carrier->prepare)
        carrier->prepare(mux, track);
    const uint64_t offset = mux->offset;
    account(mux, track, offset, carrier->put(mux, track));
}

static uint64_t before(uint64_t time, uint64_t lead)
{
    return time - VPVR_MIN(time, lead);
}

static uint64_t due_of(const struct vpvr_track *track)
{
    return track->length ? before(track->units->times.pts, AUDIO_LEAD) : UINT64_MAX;
}

/* Audio and private data, in the order of their times. */
static void put_others_due(struct vpvr_mux *mux, uint64_t time)
{
    struct vpvr_track *audio = &mux->tracks[VPVR_TRACK_AUDIO];
    struct vpvr_track *private = &mux->tracks[VPVR_TRACK_PRIVATE];
    for (;;) {
        struct vpvr_track *track = due_of(private) < due_of(audio) ? private : audio;
        if (!track->length || due_of(track) > VPVR_MAX(time, mux->clock / VPVR_CLOCKS_PER_TICK))
            return;
        put_piece(mux, track, due_of(track));
    }
}

/* When the decoder has room for another piece of the newest picture. */
static uint64_t video_due(const struct vpvr_mux *mux)
{
    const struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    const struct vpvr_mux_unit *newest = &video->units[video->unit_count - 1];
    uint64_t due =
        VPVR_MAX(mux->clock / VPVR_CLOCKS_PER_TICK, before(newest->times.dts, mux->flow.lead));
    size_t held = newest->written + mux->layout->piece_size;
    /* Those that are not yet whole cannot leave the buffer. */
    const uint64_t oldest = video->units->times.dts;
    for (size_t i = mux->in_flight_count; i-- > 0 && mux->in_flight[i].dts > due;) {
        if (mux->in_flight[i].dts == newest->times.dts)
            continue;
        held += mux->in_flight[i].size;
        if (held > video->buffer_size && mux->in_flight[i].dts < oldest)
            due = mux->in_flight[i].dts;
    }
    return due;
}

static void put_video_piece(struct vpvr_mux *mux)
{
    const uint64_t due = video_due(mux);
    /* A stream opens with its headers and a picture. */
    if (mux->offset)
        put_others_due(mux, due);
    put_piece(mux, &mux->tracks[VPVR_TRACK_VIDEO], due);
}

static void note_in_flight(struct vpvr_mux *mux, uint64_t dts, size_t size)
{
    if (mux->in_flight_count == VPVR_MUX_IN_FLIGHT)
        memmove(mux->in_flight, mux->in_flight + 1,
                --mux->in_flight_count * sizeof *mux->in_flight);
    mux->in_flight[mux->in_flight_count].dts = dts;
    mux->in_flight[mux->in_flight_count++].size = size;
}

/*
 * Whether `next` may share a pack with the video that waits. As a rule no two pictures start in
 * one, so that each has its PTS: Linux adds a VBI packet for each such header that it sees. And an
 * I picture opens a pack, so that a player can start there.
 */
static bool may_join(const struct vpvr_mux *mux, const struct vpvr_mux_picture *next)
{
    const struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    const struct vpvr_mux_unit *last = &video->units[video->unit_count - 1];
    if (!mux->offset || next->dts - video->units->times.dts > mux->flow.lead / 2)
        return false;
    /* A picture without a PTS is taken to follow at once, which is wrong if frames are dropped. */
    if (mux->layout->tight)
        return last->written || next->dts - last->times.dts <= vpvr_frame_ticks(VPVR_STANDARD_PAL);
    return last->written && next->type != VPVR_PICTURE_I;
}

void vpvr_mux_video(struct vpvr_mux *mux, const struct vpvr_mux_picture *picture,
                    const uint8_t *data, size_t size)
{
    const struct vpvr_carrier *carrier = mux->layout->carrier;
    struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    while (video->length && !may_join(mux, picture))
        put_video_piece(mux);
    if (mux->pictures && mux->pictures % BLANK_NAVIGATION_PERIOD == 0)
        mux->wants_blank_navigation = mux->flow.blank_navigation;
    mux->pictures++;

    add_unit(video, picture, data, size);
    note_in_flight(mux, picture->dts, size);
    /* What does not fill a pack waits for the next picture. */
    while (video->length && (!carrier->room || video->length > carrier->room(mux, video)))
        put_video_piece(mux);
}

void vpvr_mux_audio(struct vpvr_mux *mux, uint64_t pts, const uint8_t *data, size_t size)
{
    const struct vpvr_mux_picture times = {.pts = pts, .dts = pts};
    add_unit(&mux->tracks[VPVR_TRACK_AUDIO], &times, data, size);
}

void vpvr_mux_private(struct vpvr_mux *mux, uint64_t pts, const uint8_t *data, size_t size)
{
    const struct vpvr_mux_picture times = {.pts = pts, .dts = pts};
    add_unit(&mux->tracks[VPVR_TRACK_PRIVATE], &times, data, size);
}

void vpvr_mux_flush(struct vpvr_mux *mux)
{
    put_others_due(mux, UINT64_MAX);
}

void vpvr_mux_finish(struct vpvr_mux *mux)
{
    while (mux->tracks[VPVR_TRACK_VIDEO].length)
        put_video_piece(mux);
    vpvr_mux_flush(mux);
    if (mux->layout->carrier->finish)
        mux->layout->carrier->finish(mux);
}
