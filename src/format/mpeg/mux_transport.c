/* SPDX-License-Identifier: MIT */
/* A transport stream of one program. Each unit is one PES packet. */
#include "base/bytes.h"
#include "base/util.h"
#include "chip/standard.h"
#include "format/mpeg/mux_internal.h"
#include "format/mpeg/transport.h"

#define HEADER_SIZE 4
#define BODY_SIZE (VPVR_TS_PACKET_SIZE - HEADER_SIZE)
#define UNIT_START VPVR_BIT(22)
#define HAS_ADAPTATION VPVR_BIT(5)
#define HAS_PAYLOAD VPVR_BIT(4)
#define RANDOM_ACCESS 0x40
#define HAS_PCR 0x10

#define PAT_PID 0
#define FIRST_FREE_PID 0x20 /* DVB reserves those below */
#define PROGRAM 1
#define CRC_SIZE 4
enum {
    TABLE_PAT = 0,
    TABLE_PMT = 2
};

#define CLOCKS_PER_MS (VPVR_PTS_RATE / 1000 * VPVR_CLOCKS_PER_TICK)
#define PCR_PERIOD (30 * CLOCKS_PER_MS)
#define TABLE_PERIOD (100 * CLOCKS_PER_MS)

static uint32_t free_pid(const struct vpvr_mux_settings *settings, uint32_t pid)
{
    while (pid == settings->video_pid || pid == settings->audio_pid || pid == settings->pcr_pid)
        pid++;
    return pid;
}

static uint32_t pmt_pid(const struct vpvr_mux_settings *settings)
{
    return free_pid(settings, FIRST_FREE_PID);
}

static uint32_t pid_of(const struct vpvr_mux_settings *settings, enum vpvr_track_id track)
{
    return track == VPVR_TRACK_VIDEO   ? settings->video_pid
           : track == VPVR_TRACK_AUDIO ? settings->audio_pid
                                       : free_pid(settings, pmt_pid(settings) + 1);
}

static void put_header(struct vpvr_buffer *out, uint32_t pid, uint32_t flags, uint64_t counter)
{
    vpvr_put_be32(vpvr_buffer_extend(out, HEADER_SIZE),
                  VPVR_TS_SYNC_BYTE << 24 | pid << 8 | flags | (uint32_t)(counter & 0x0f));
}

/* An adaptation field of `size` bytes in all. Returns the first. */
static uint8_t *put_adaptation(struct vpvr_buffer *out, size_t size, uint8_t flags)
{
    uint8_t *field = memset(vpvr_buffer_extend(out, size), 0xff, size);
    field[0] = (uint8_t)(size - 1);
    if (size > 1)
        field[1] = flags;
    return field;
}

static void put_table(struct vpvr_mux *mux, uint32_t pid, uint8_t table, bool revised,
                      const uint8_t *entries, uint32_t size)
{
    enum {
        SECTION_HEADER_SIZE = 8,
        BEFORE_LENGTH_ENDS = 3
    };
    put_header(mux->out, pid, UNIT_START | HAS_PAYLOAD, mux->transport.tables_sent);
    uint8_t *section = memset(vpvr_buffer_extend(mux->out, BODY_SIZE), 0xff, BODY_SIZE);
    *section++ = 0; /* the pointer field */
    const uint32_t checked = SECTION_HEADER_SIZE + size;
    section[0] = table;
    vpvr_put_be16(section + 1, 0xb000 | (checked + CRC_SIZE - BEFORE_LENGTH_ENDS));
    vpvr_put_be16(section + 3, PROGRAM);           /* in the PAT, the id of the whole stream */
    section[5] = (uint8_t)(revised ? 0xc3 : 0xc1); /* version 1 or 0, in force now */
    vpvr_put_be16(section + 6, 0);                 /* the only section */
    memcpy(section + SECTION_HEADER_SIZE, entries, size);
    vpvr_put_be32(section + checked, vpvr_section_crc(section, checked));
    vpvr_mux_advance(mux, VPVR_TS_PACKET_SIZE);
}

/* A 13-bit PID, then a descriptor length of zero. */
static uint8_t *put_pid(uint8_t *at, uint32_t pid)
{
    vpvr_put_be32(at, 0xe000f000 | pid << 16);
    return at + 4;
}

static void put_tables(struct vpvr_mux *mux)
{
    static const uint8_t stream_types[] = {
        [VPVR_TRACK_VIDEO] = 2, [VPVR_TRACK_AUDIO] = 3, [VPVR_TRACK_PRIVATE] = 6};
    const struct vpvr_mux_settings *settings = &mux->settings;
    struct vpvr_transport_state *state = &mux->transport;
    uint8_t entries[4 + 5 * VPVR_TRACKS];
    vpvr_put_be32(entries, PROGRAM << 16 | 0xe000 | pmt_pid(settings));
    put_table(mux, PAT_PID, TABLE_PAT, false, entries, 4);

    /* Private data is listed from its first packet on, in a new version of the table. */
    state->lists_private |= mux->tracks[VPVR_TRACK_PRIVATE].length != 0;
    uint8_t *at = put_pid(entries, settings->pcr_pid);
    for (enum vpvr_track_id id = 0; id < VPVR_TRACKS; id++) {
        if (id == VPVR_TRACK_PRIVATE && !state->lists_private)
            continue;
        *at = stream_types[id];
        at = put_pid(at + 1, pid_of(settings, id));
    }
    put_table(mux, pmt_pid(settings), TABLE_PMT, state->lists_private, entries,
              (uint32_t)(at - entries));
    state->tables_sent++;
    state->tables_due = mux->clock + TABLE_PERIOD;
}

static void put_pcr(struct vpvr_mux *mux)
{
    const uint64_t clock = mux->clock;
    /* A packet without payload repeats the counter of the one before it on its PID. */
    const uint32_t pid = mux->settings.pcr_pid;
    uint64_t counter = 0;
    for (enum vpvr_track_id id = 0; id < VPVR_TRACKS; id++)
        if (pid_of(&mux->settings, id) == pid)
            counter = mux->tracks[id].packets - 1;
    put_header(mux->out, pid, HAS_ADAPTATION, counter);
    uint8_t *field = put_adaptation(mux->out, BODY_SIZE, HAS_PCR);
    const uint64_t base = clock / VPVR_CLOCKS_PER_TICK;
    vpvr_put_be32(field + 2, (uint32_t)(base >> 1));
    vpvr_put_be16(field + 6, (uint32_t)(base << 15 | 0x7e00 | clock % VPVR_CLOCKS_PER_TICK));
    vpvr_mux_advance(mux, VPVR_TS_PACKET_SIZE);
    mux->transport.pcr_due = clock + PCR_PERIOD;
}

static void prepare(struct vpvr_mux *mux, const struct vpvr_track *track)
{
    const struct vpvr_transport_state *state = &mux->transport;
    const bool opening = !mux->offset;
    const uint64_t first_clock = mux->clock;
    const bool unlisted = track->id == VPVR_TRACK_PRIVATE && !state->lists_private;
    if (mux->clock >= state->tables_due || unlisted || vpvr_at_entry_point(track))
        put_tables(mux);
    /* The first tables take no time, so that the first PCR has the value that the driver set. */
    if (opening)
        mux->clock = first_clock;
    if (mux->clock >= state->pcr_due || vpvr_at_entry_point(track))
        put_pcr(mux);
}

static void repeat_pcr(struct vpvr_mux *mux, uint64_t until)
{
    while (mux->transport.pcr_due < until) {
        mux->clock = VPVR_MAX(mux->clock, mux->transport.pcr_due);
        if (mux->clock >= mux->transport.tables_due)
            put_tables(mux);
        put_pcr(mux);
    }
}

static size_t put_packet(struct vpvr_mux *mux, const struct vpvr_track *track)
{
    const struct vpvr_mux_unit *unit = track->units;
    const bool starts = !unit->written;
    const bool random_access =
        vpvr_at_entry_point(track) || (starts && track->id == VPVR_TRACK_AUDIO);
    const struct vpvr_pes_header header = vpvr_mux_header(mux, track, unit);
    const size_t room = BODY_SIZE - (starts ? vpvr_pes_header_size(&header) : 0);
    const size_t payload = VPVR_MIN(unit->size - unit->written, room - (random_access ? 2 : 0));

    put_header(mux->out, pid_of(&mux->settings, track->id),
               (starts ? UNIT_START : 0) | (payload < room ? HAS_ADAPTATION : 0) | HAS_PAYLOAD,
               track->packets);
    if (payload < room)
        put_adaptation(mux->out, room - payload, random_access ? RANDOM_ACCESS : 0);
    if (starts)
        vpvr_put_pes_header(mux->out, &header, unit->size);
    vpvr_buffer_append(mux->out, track->bytes, payload);
    vpvr_mux_advance(mux, VPVR_TS_PACKET_SIZE);
    return payload;
}

const struct vpvr_packetizer vpvr_ts_packetizer = {
    .prepare = prepare,
    .put = put_packet,
    .idle = repeat_pcr,
};
