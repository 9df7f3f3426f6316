#include "format/mux.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "base/error.h"
#include "chip/standard.h"
#include "format/pes.h"

#define PACK_SIZE 2048
#define DVD_RATE 10080000
#define VIDEO_BUFFER (232 * 1024)
#define AUDIO_BUFFER 4096
#define AUDIO_LEAD (VPVR_PTS_RATE / 25)
#define SYSTEM_HEADER_SIZE 18
/* Room for the longest header and a picture's start, which must not straddle two packets. */
#define ROOM_TO_START 64
#define PICTURES_IN_FLIGHT 32

/* A picture or an audio frame, of which some bytes are still to be written. */
struct unit {
    struct vpvr_mux_picture times;
    size_t size;
    size_t written;
    uint64_t offset; /* of the pack that it starts in */
};

struct track {
    uint8_t stream;
    uint32_t buffer_size;
    bool announced;
    struct vpvr_buffer bytes;
    struct vpvr_buffer units;
};

struct vpvr_mux {
    struct vpvr_mux_settings settings;
    struct vpvr_mux_flow flow;
    struct vpvr_buffer *out;
    uint64_t offset; /* of the next pack */
    uint64_t scr;    /* the earliest for the next pack */
    uint32_t rate;
    bool wants_system_header;
    struct track video;
    struct track audio;
    /* The pictures in the decoder's buffer, oldest first. */
    struct {
        uint64_t dts;
        size_t size;
    } in_flight[PICTURES_IN_FLIGHT];
    size_t in_flight_count;
};

static struct unit *units_of(const struct track *track)
{
    return (struct unit *)track->units.data;
}

static size_t unit_count(const struct track *track)
{
    return track->units.length / sizeof(struct unit);
}

static void add_unit(struct track *track, const struct vpvr_mux_picture *times, const uint8_t *data,
                     size_t size)
{
    const struct unit unit = {.times = *times, .size = size};
    vpvr_buffer_append(&track->units, &unit, sizeof unit);
    vpvr_buffer_append(&track->bytes, data, size);
}

struct vpvr_mux *vpvr_mux_new(const struct vpvr_mux_settings *settings, struct vpvr_buffer *out)
{
    struct vpvr_mux *mux = vpvr_alloc(sizeof *mux);
    mux->settings = *settings;
    mux->out = out;
    mux->video = (struct track){.stream = VPVR_CODE_VIDEO, .buffer_size = VIDEO_BUFFER};
    mux->audio = (struct track){.stream = VPVR_CODE_AUDIO, .buffer_size = AUDIO_BUFFER};
    return mux;
}

void vpvr_mux_free(struct vpvr_mux *mux)
{
    if (!mux)
        return;
    vpvr_buffer_free(&mux->video.bytes);
    vpvr_buffer_free(&mux->video.units);
    vpvr_buffer_free(&mux->audio.bytes);
    vpvr_buffer_free(&mux->audio.units);
    free(mux);
}

void vpvr_mux_set_flow(struct vpvr_mux *mux, const struct vpvr_mux_flow *flow)
{
    mux->flow = *flow;
    const uint32_t with_headers = flow->peak_rate + flow->peak_rate / 16;
    mux->rate = vpvr_round_up(VPVR_MAX(VPVR_MAX(DVD_RATE, with_headers), mux->settings.least_rate),
                              VPVR_RATE_UNIT);
}

static void put_system_header(struct vpvr_mux *mux)
{
    struct vpvr_buffer *out = mux->out;
    vpvr_put_start_code(out, VPVR_CODE_SYSTEM_HEADER);
    uint8_t *body = vpvr_buffer_extend(out, 8);
    vpvr_put_be16(body, SYSTEM_HEADER_SIZE - VPVR_PES_PREFIX_SIZE);
    /* The rate bound, then one audio and one video stream, both locked to the clock. */
    vpvr_put_be32(body + 2, 0x80000104u | mux->rate / VPVR_RATE_UNIT << 9);
    vpvr_put_be16(body + 6, 0xe17f);
    const struct track *const tracks[] = {&mux->video, &mux->audio};
    for (size_t i = 0; i < VPVR_COUNT(tracks); i++) {
        vpvr_buffer_append(out, &tracks[i]->stream, 1);
        vpvr_put_buffer_size(out, 3, tracks[i]->stream, tracks[i]->buffer_size);
    }
}

/* The payload that the next pack of a track can take, and the header that goes with it. */
static size_t plan_pack(const struct vpvr_mux *mux, const struct track *track,
                        struct vpvr_pes_header *header)
{
    const bool system_header = mux->wants_system_header && track == &mux->video;
    const size_t room =
        PACK_SIZE - vpvr_pack_header_size(false) - (system_header ? SYSTEM_HEADER_SIZE : 0);
    *header = (struct vpvr_pes_header){
        .stream = track->stream,
        .copyright = mux->flow.copyright,
        .pts = VPVR_NO_PTS,
        .buffer_size = track->announced ? 0 : track->buffer_size,
    };
    const struct unit *first = units_of(track);
    const size_t tail = first->written ? first->size - first->written : 0;
    const size_t without_times = room - vpvr_pes_header_size(header);
    if (tail == track->bytes.length)
        return without_times;
    if (tail + ROOM_TO_START > room)
        return VPVR_MIN(without_times, tail);
    header->pts = first[tail != 0].times.pts;
    header->dts = first[tail != 0].times.dts;
    return room - vpvr_pes_header_size(header);
}

static void account(struct vpvr_mux *mux, struct track *track, size_t payload)
{
    vpvr_buffer_consume(&track->bytes, payload);
    while (payload) {
        struct unit *unit = units_of(track);
        const size_t share = VPVR_MIN(payload, unit->size - unit->written);
        if (!unit->written)
            unit->offset = mux->offset;
        unit->written += share;
        payload -= share;
        if (unit->written < unit->size)
            break;
        if (track == &mux->video)
            mux->settings.placed(mux->settings.opaque, &unit->times, unit->offset,
                                 (uint32_t)(mux->offset + PACK_SIZE - unit->offset));
        vpvr_buffer_consume(&track->units, sizeof *unit);
    }
}

static void begin_pack(struct vpvr_mux *mux, uint64_t earliest)
{
    mux->scr = VPVR_MAX(mux->scr, earliest);
    vpvr_put_pack_header(mux->out, false, mux->scr, mux->rate);
    mux->scr += ((uint64_t)PACK_SIZE * 8 * VPVR_PTS_RATE + mux->rate - 1) / mux->rate;
}

static void put_pack(struct vpvr_mux *mux, struct track *track, uint64_t earliest)
{
    struct vpvr_buffer *out = mux->out;
    const size_t end = out->length + PACK_SIZE;
    struct vpvr_pes_header header;
    const size_t room = plan_pack(mux, track, &header);
    const size_t payload = VPVR_MIN(room, track->bytes.length);

    begin_pack(mux, earliest);
    if (mux->wants_system_header && track == &mux->video) {
        put_system_header(mux);
        mux->wants_system_header = false;
    }
    const size_t spare = end - out->length - vpvr_pes_header_size(&header) - payload;
    header.stuffing = spare <= VPVR_PES_PREFIX_SIZE ? (uint32_t)spare : 0;
    vpvr_put_pes_header(out, &header, payload);
    vpvr_buffer_append(out, track->bytes.data, payload);
    if (out->length < end)
        vpvr_put_padding(out, false, end - out->length);
    track->announced = true;
    account(mux, track, payload);
    mux->offset += PACK_SIZE;
}

static uint64_t before(uint64_t time, uint64_t lead)
{
    return time - VPVR_MIN(time, lead);
}

static void put_audio_due(struct vpvr_mux *mux, uint64_t time)
{
    while (mux->audio.bytes.length) {
        const uint64_t due = before(units_of(&mux->audio)->times.pts, AUDIO_LEAD);
        if (due > time)
            break;
        put_pack(mux, &mux->audio, due);
    }
}

/* When the decoder has room for another pack of the newest picture. */
static uint64_t video_due(struct vpvr_mux *mux)
{
    const struct unit *newest = &units_of(&mux->video)[unit_count(&mux->video) - 1];
    uint64_t due = VPVR_MAX(mux->scr, before(newest->times.dts, mux->flow.lead));
    size_t held = newest->written + PACK_SIZE;
    for (size_t i = mux->in_flight_count; i-- > 0 && mux->in_flight[i].dts > due;) {
        held += mux->in_flight[i].size;
        if (held > mux->video.buffer_size)
            due = mux->in_flight[i].dts;
    }
    return due;
}

static void put_video_pack(struct vpvr_mux *mux)
{
    const uint64_t due = video_due(mux);
    /* A stream opens with its system header and a picture. */
    if (mux->offset)
        put_audio_due(mux, due);
    put_pack(mux, &mux->video, due);
}

static void note_in_flight(struct vpvr_mux *mux, uint64_t dts, size_t size)
{
    if (mux->in_flight_count == PICTURES_IN_FLIGHT)
        memmove(mux->in_flight, mux->in_flight + 1,
                --mux->in_flight_count * sizeof *mux->in_flight);
    mux->in_flight[mux->in_flight_count].dts = dts;
    mux->in_flight[mux->in_flight_count++].size = size;
}

void vpvr_mux_video(struct vpvr_mux *mux, const struct vpvr_mux_picture *picture,
                    const uint8_t *data, size_t size)
{
    struct track *video = &mux->video;
    /* An I picture gets a pack of its own, so that a player can start there. */
    const bool entry_point = picture->type == VPVR_PICTURE_I;
    while (video->bytes.length && (entry_point || !units_of(video)[unit_count(video) - 1].written))
        put_video_pack(mux);
    mux->wants_system_header = entry_point;

    add_unit(video, picture, data, size);
    /* What does not fill a pack waits for the next picture. */
    struct vpvr_pes_header header;
    while (video->bytes.length > plan_pack(mux, video, &header))
        put_video_pack(mux);
    note_in_flight(mux, picture->dts, size);
}

void vpvr_mux_audio(struct vpvr_mux *mux, uint64_t pts, const uint8_t *data, size_t size)
{
    add_unit(&mux->audio, &(struct vpvr_mux_picture){.pts = pts, .dts = pts}, data, size);
}

void vpvr_mux_finish(struct vpvr_mux *mux)
{
    struct track *video = &mux->video;
    while (video->bytes.length)
        put_video_pack(mux);
    put_audio_due(mux, UINT64_MAX);

    const size_t end = mux->out->length + PACK_SIZE;
    begin_pack(mux, 0);
    vpvr_put_padding(mux->out, false, end - 4 - mux->out->length);
    vpvr_put_start_code(mux->out, VPVR_CODE_PROGRAM_END);
}
