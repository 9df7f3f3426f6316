/* SPDX-License-Identifier: MIT */
/* Program streams and MPEG-1 system streams: equal packs, each with one track's packet. */
#include "base/bytes.h"
#include "base/util.h"
#include "format/mpeg/mux_internal.h"

#define SYSTEM_HEADER_SIZE(streams) (12 + 3 * (streams))
/* The most from a unit's first byte to the end of its picture or audio header. */
#define MAX_HEADERS_SIZE 80

#define DVD_PACK 2048
#define DSI_SIZE 1018
enum {
    PCI_SUBSTREAM,
    DSI_SUBSTREAM
};

struct buffer_bound {
    uint8_t stream;
    uint32_t size;
};

static bool is_mpeg1(const struct vpvr_mux *mux)
{
    return vpvr_mux_is_mpeg1(mux->settings.multiplex);
}

/* Returns where in the output the pack will end. */
static size_t begin_pack(struct vpvr_mux *mux)
{
    const size_t end = mux->out->length + mux->layout->packet_size;
    vpvr_put_pack_header(mux->out, is_mpeg1(mux), mux->clock / VPVR_CLOCKS_PER_TICK, mux->rate);
    return end;
}

static void put_system_header(struct vpvr_mux *mux, const struct buffer_bound *bounds,
                              uint32_t count)
{
    struct vpvr_buffer *out = mux->out;
    vpvr_put_start_code(out, VPVR_CODE_SYSTEM_HEADER);
    uint8_t *body = vpvr_buffer_extend(out, 8);
    vpvr_put_be16(body, SYSTEM_HEADER_SIZE(count) - VPVR_PES_PREFIX_SIZE);
    /* The rate bound, then one audio and one video stream, both locked to the clock. */
    vpvr_put_be32(body + 2, 0x80000104u | mux->rate / VPVR_RATE_UNIT << 9);
    vpvr_put_be16(body + 6, is_mpeg1(mux) ? 0xe1ff : 0xe17f);
    for (uint32_t i = 0; i < count; i++) {
        vpvr_buffer_append(out, &bounds[i].stream, 1);
        vpvr_put_buffer_size(out, 3, bounds[i].stream, bounds[i].size);
    }
}

/* Returns the payload, which is zeroed. */
static uint8_t *put_private_2(struct vpvr_buffer *out, uint32_t size)
{
    vpvr_put_start_code(out, VPVR_CODE_PRIVATE_2);
    vpvr_put_be16(vpvr_buffer_extend(out, 2), size);
    return memset(vpvr_buffer_extend(out, size), 0, size);
}

/* Only the sector number and SCR are set. The rest is for a DVD authoring tool to fill in. */
static void put_navigation_pack(struct vpvr_mux *mux)
{
    const struct buffer_bound bounds[] = {
        {VPVR_ALL_VIDEO_STREAMS, mux->tracks[VPVR_TRACK_VIDEO].buffer_size},
        {VPVR_ALL_AUDIO_STREAMS, mux->tracks[VPVR_TRACK_AUDIO].buffer_size},
        {VPVR_CODE_PRIVATE_1, 58 * 1024},
        {VPVR_CODE_PRIVATE_2, 2 * 1024},
    };
    const uint32_t sector = (uint32_t)(mux->offset / DVD_PACK);
    begin_pack(mux);
    put_system_header(mux, bounds, VPVR_COUNT(bounds));
    uint8_t *pci = put_private_2(mux->out, VPVR_DVD_PCI_SIZE);
    pci[0] = PCI_SUBSTREAM;
    vpvr_put_be32(pci + 1, sector);
    uint8_t *dsi = put_private_2(mux->out, DSI_SIZE);
    dsi[0] = DSI_SUBSTREAM;
    vpvr_put_be32(dsi + 1, (uint32_t)(mux->clock / VPVR_CLOCKS_PER_TICK));
    vpvr_put_be32(dsi + 5, sector);
    vpvr_mux_advance(mux, DVD_PACK);
}

static void prepare(struct vpvr_mux *mux, const struct vpvr_track *track)
{
    if (track->id != VPVR_TRACK_VIDEO)
        return;
    if (mux->wants_blank_navigation && mux->layout->packet_size == DVD_PACK && !is_mpeg1(mux)) {
        put_private_2(mux->out, DVD_PACK - VPVR_PES_PREFIX_SIZE);
        vpvr_mux_advance(mux, DVD_PACK);
    }
    mux->wants_blank_navigation = false;
    if (mux->layout->navigation && vpvr_at_entry_point(track))
        put_navigation_pack(mux);
}

static bool has_system_header(const struct vpvr_mux *mux, const struct vpvr_track *track)
{
    return !mux->layout->navigation && vpvr_at_entry_point(track);
}

/* The payload that the next pack of a track can take, and the header that goes with it. */
static size_t plan_pack(const struct vpvr_mux *mux, const struct vpvr_track *track,
                        struct vpvr_pes_header *header)
{
    const size_t space = mux->layout->packet_size - vpvr_pack_header_size(is_mpeg1(mux)) -
                         (has_system_header(mux, track) ? SYSTEM_HEADER_SIZE(2) : 0);
    const struct vpvr_mux_unit *unit = track->units;
    size_t start = unit->written ? unit->size - unit->written : 0;
    unit += start != 0;
    const bool timed = start < track->length && start + 2 * MAX_HEADERS_SIZE <= space;
    *header = vpvr_mux_header(mux, track, timed ? unit : NULL);
    header->buffer_size = track->packets ? 0 : track->buffer_size;

    const size_t room = space - vpvr_pes_header_size(header);
    if (track->id == VPVR_TRACK_PRIVATE)
        return unit->size;
    if (!timed)
        return start < track->length ? VPVR_MIN(room, start) : room;
    /* Stop before a unit whose headers would straddle two packs: its PTS would be ambiguous. */
    for (; start < VPVR_MIN(room, track->length); start += unit++->size)
        if (start + VPVR_MIN(unit->size, MAX_HEADERS_SIZE) > room)
            return start;
    return room;
}

static size_t room_in_pack(const struct vpvr_mux *mux, const struct vpvr_track *track)
{
    struct vpvr_pes_header header;
    return plan_pack(mux, track, &header);
}

static size_t put_pack(struct vpvr_mux *mux, const struct vpvr_track *track)
{
    struct vpvr_buffer *out = mux->out;
    struct vpvr_pes_header header;
    const size_t room = plan_pack(mux, track, &header);
    const size_t payload = VPVR_MIN(room, track->length);

    const size_t end = begin_pack(mux);
    if (has_system_header(mux, track)) {
        const struct buffer_bound bounds[] = {
            {VPVR_CODE_VIDEO, mux->tracks[VPVR_TRACK_VIDEO].buffer_size},
            {VPVR_CODE_AUDIO, mux->tracks[VPVR_TRACK_AUDIO].buffer_size},
        };
        put_system_header(mux, bounds, VPVR_COUNT(bounds));
    }
    const size_t spare = end - out->length - vpvr_pes_header_size(&header) - payload;
    header.stuffing = spare <= VPVR_PES_PREFIX_SIZE ? (uint32_t)spare : 0;
    vpvr_put_pes_header(out, &header, payload);
    vpvr_buffer_append(out, track->bytes, payload);
    if (out->length < end)
        vpvr_put_padding(out, header.mpeg1, end - out->length);
    vpvr_mux_advance(mux, mux->layout->packet_size);
    return payload;
}

static void pad(struct vpvr_mux *mux, uint64_t until)
{
    while (mux->layout->padded && mux->rate == mux->layout->rate && mux->clock < until) {
        const size_t end = begin_pack(mux);
        vpvr_put_padding(mux->out, is_mpeg1(mux), end - mux->out->length);
        vpvr_mux_advance(mux, mux->layout->packet_size);
    }
}

static void put_last_pack(struct vpvr_mux *mux)
{
    const size_t end = begin_pack(mux);
    vpvr_put_padding(mux->out, is_mpeg1(mux), end - VPVR_START_CODE_SIZE - mux->out->length);
    vpvr_put_start_code(mux->out, VPVR_CODE_PROGRAM_END);
    vpvr_mux_advance(mux, mux->layout->packet_size);
}

const struct vpvr_packetizer vpvr_ps_packetizer = {
    .prepare = prepare,
    .put = put_pack,
    .room = room_in_pack,
    .idle = pad,
    .finish = put_last_pack,
};
