/* SPDX-License-Identifier: MIT */
/* Decides what is sent when, so that the decoder's buffers neither run dry nor overflow. */
#include <stdlib.h>

#include "base/error.h"
#include "base/util.h"
#include "chip/standard.h"
#include "format/mpeg/mux_internal.h"

#define KIB 1024
#define VIDEO_BUFFER (232 * KIB)
#define VBV_MARGIN (6 * KIB)
#define AUDIO_BUFFER (4 * KIB)
#define AUDIO_DELAY (VPVR_PTS_RATE / 25)
#define CLOCK_RATE ((uint64_t)VPVR_PTS_RATE * VPVR_CLOCKS_PER_TICK)
#define MAX_RATE 400000000
#define BLANK_NAVIGATION_PERIOD 4

#define CD_PACK 2324
#define CD_SECTOR 2352
#define CD_SECTORS_A_SECOND 75

static const struct vpvr_mux_layout *layout_of(enum vpvr_multiplex multiplex)
{
    static const struct vpvr_mux_layout
        program = {&vpvr_ps_packetizer, 2048, 32, .rate = VPVR_DVD_RATE,
                   .video_buffer = VIDEO_BUFFER},
        dvd = {&vpvr_ps_packetizer, 2048, 32, .rate = VPVR_DVD_RATE, .video_buffer = VIDEO_BUFFER,
               .navigation = true},
        vcd = {&vpvr_ps_packetizer,
               CD_PACK,
               24,
               .framing = CD_SECTOR - CD_PACK,
               .rate = CD_SECTORS_A_SECOND * CD_SECTOR * 8,
               .video_buffer = 46 * KIB,
               .padded = true,
               .shares_packs = true},
        svcd = {&vpvr_ps_packetizer, CD_PACK, 32, .rate = 2 * CD_SECTORS_A_SECOND * CD_PACK * 8,
                .video_buffer = 230 * KIB},
        transport = {&vpvr_ts_packetizer, 188, 12, .rate = VPVR_DVD_RATE,
                     .video_buffer = VIDEO_BUFFER},
        bare = {&vpvr_pes_packetizer, 2048, 32, .rate = VPVR_DVD_RATE,
                .video_buffer = VIDEO_BUFFER};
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

void vpvr_mux_set_params(struct vpvr_mux *mux, const struct vpvr_mux_params *params)
{
    const struct vpvr_mux_layout *layout = mux->layout;
    mux->params = *params;
    uint64_t needed = (uint64_t)params->peak_rate * (layout->packet_size + layout->framing) /
                      (layout->packet_size - layout->overhead);
    /* Above the medium's rate, add a sixteenth for packets that are not full. */
    needed = needed > layout->rate ? needed + needed / 16 : layout->rate;
    mux->nominal_rate = vpvr_round_up(VPVR_MAX(needed, mux->settings.min_rate), VPVR_RATE_UNIT);
    mux->rate = mux->nominal_rate;
    mux->tracks[VPVR_TRACK_VIDEO].buffer_size =
        VPVR_MAX(layout->video_buffer, params->vbv_bits / 8 + VBV_MARGIN);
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
        .copyright = mux->params.copyright,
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

/* Removes from the track the payload of the packet that was written at `offset`. */
static void consume(struct vpvr_mux *mux, struct vpvr_track *track, uint64_t offset, size_t payload)
{
    track->packets++;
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
            mux->settings.picture_written(mux->settings.opaque, &unit->times, unit->offset,
                                          (uint32_t)(mux->offset - unit->offset));
        track->units++;
        track->unit_count--;
    }
}

/* The nominal rate, or as much more as the queued pictures need to arrive before their DTS. */
static uint32_t rate_to_meet_dts(const struct vpvr_mux *mux)
{
    const struct vpvr_mux_layout *layout = mux->layout;
    const struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    uint64_t rate = mux->nominal_rate;
    size_t bytes = 0;
    for (const struct vpvr_mux_unit *unit = video->units; bytes < video->length; unit++) {
        const uint64_t deadline = unit->times.dts * VPVR_CLOCKS_PER_TICK;
        if (deadline <= mux->clock)
            return MAX_RATE;
        bytes += unit->size - unit->written;
        /* One more packet for the remainder, and one in case another track's comes between. */
        const uint64_t packets = bytes / (layout->packet_size - layout->overhead) + 2;
        const uint64_t bits = packets * (layout->packet_size + layout->framing) * 8;
        rate = VPVR_MAX(rate, bits * CLOCK_RATE / (deadline - mux->clock));
    }
    return vpvr_round_up(VPVR_MIN(rate, MAX_RATE), VPVR_RATE_UNIT);
}

static void wait_until(struct vpvr_mux *mux, uint64_t time)
{
    const uint64_t clock = time * VPVR_CLOCKS_PER_TICK;
    mux->rate = mux->nominal_rate;
    if (mux->layout->packetizer->idle && mux->offset)
        mux->layout->packetizer->idle(mux, clock);
    mux->clock = VPVR_MAX(mux->clock, clock);
}

static void put_packet(struct vpvr_mux *mux, struct vpvr_track *track, uint64_t earliest)
{
    const struct vpvr_packetizer *packetizer = mux->layout->packetizer;
    wait_until(mux, earliest);
    mux->rate = rate_to_meet_dts(mux);
    if (packetizer->prepare)
        packetizer->prepare(mux, track);
    const uint64_t offset = mux->offset;
    consume(mux, track, offset, packetizer->put(mux, track));
}

static uint64_t before(uint64_t time, uint64_t delay)
{
    return time - VPVR_MIN(time, delay);
}

static uint64_t due_of(const struct vpvr_track *track)
{
    return track->length ? before(track->units->times.pts, AUDIO_DELAY) : UINT64_MAX;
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
        put_packet(mux, track, due_of(track));
    }
}

/* When the decoder has room for another packet of the newest picture. */
static uint64_t video_due(const struct vpvr_mux *mux)
{
    const struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    const struct vpvr_mux_unit *newest = &video->units[video->unit_count - 1];
    uint64_t due = VPVR_MAX(mux->clock / VPVR_CLOCKS_PER_TICK,
                            before(newest->times.dts, mux->params.max_delay));
    size_t held = newest->written + mux->layout->packet_size;
    /* A picture that is not yet fully sent cannot be decoded, so it frees no room. */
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

static void put_video_packet(struct vpvr_mux *mux)
{
    const uint64_t due = video_due(mux);
    /* A stream opens with its headers and a picture. */
    if (mux->offset)
        put_others_due(mux, due);
    put_packet(mux, &mux->tracks[VPVR_TRACK_VIDEO], due);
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
 * Whether `next` may share a pack with the queued video. As a rule no two pictures start in one
 * pack, so that each has a PTS: Linux inserts one VBI packet for each video PTS that it sees. An
 * I picture opens a pack, so that a player can start there.
 */
static bool may_share_pack(const struct vpvr_mux *mux, const struct vpvr_mux_picture *next)
{
    const struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    const struct vpvr_mux_unit *last = &video->units[video->unit_count - 1];
    if (!mux->offset || next->dts - video->units->times.dts > mux->params.max_delay / 2)
        return false;
    /* A picture without a PTS is taken to follow at once, which is wrong if frames are dropped. */
    if (mux->layout->shares_packs)
        return last->written || next->dts - last->times.dts <= vpvr_frame_ticks(VPVR_STANDARD_PAL);
    return last->written && next->type != VPVR_PICTURE_I;
}

void vpvr_mux_video(struct vpvr_mux *mux, const struct vpvr_mux_picture *picture,
                    const uint8_t *data, size_t size)
{
    const struct vpvr_packetizer *packetizer = mux->layout->packetizer;
    struct vpvr_track *video = &mux->tracks[VPVR_TRACK_VIDEO];
    while (video->length && !may_share_pack(mux, picture))
        put_video_packet(mux);
    if (mux->pictures && mux->pictures % BLANK_NAVIGATION_PERIOD == 0)
        mux->wants_blank_navigation = mux->params.blank_navigation;
    mux->pictures++;

    add_unit(video, picture, data, size);
    note_in_flight(mux, picture->dts, size);
    /* What does not fill a pack waits for the next picture. */
    while (video->length && (!packetizer->room || video->length > packetizer->room(mux, video)))
        put_video_packet(mux);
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
        put_video_packet(mux);
    vpvr_mux_flush(mux);
    if (mux->layout->packetizer->finish)
        mux->layout->packetizer->finish(mux);
}
