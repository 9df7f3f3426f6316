/* SPDX-License-Identifier: MIT */
#include "format/mpeg/transport.h"

#include "base/bytes.h"
#include "format/mpeg/pes.h"

#define HEADER_SIZE 4
#define IN_ERROR VPVR_BIT(23)
#define UNIT_START VPVR_BIT(22)
#define SCRAMBLED VPVR_BIT(7)
#define HAS_ADAPTATION VPVR_BIT(5)
#define HAS_PAYLOAD VPVR_BIT(4)
#define DISCONTINUITY 0x80
#define HAS_PCR 0x10
#define PCR_FIELD_SIZE 7
#define NULL_PID 0x1fff
#define TABLE_PMT 2
#define SECTION_HEADER_SIZE 8
#define PMT_HEADER_SIZE 12
#define CRC_SIZE 4
#define CERTAIN_RUN 32
#define MAX_PES (VPVR_PES_PREFIX_SIZE + 65535)
#define MAX_PES_HEADER (VPVR_PES_PREFIX_SIZE + 3 + 255)

struct packet {
    uint32_t header, pid;
    const uint8_t *adaptation; /* from its flags on */
    size_t adaptation_size;
    const uint8_t *payload;
    size_t size;
};

uint32_t vpvr_section_crc(const uint8_t *data, size_t size)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= (uint32_t)data[i] << 24;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc >> 31 ? 0x04c11db7 : 0);
    }
    return crc;
}

static bool has_run(const uint8_t *data, size_t size, size_t stride)
{
    for (size_t start = 0; start < stride; start++) {
        size_t packets = 0;
        bool unbroken = start + VPVR_TS_PACKET_SIZE <= stride;
        for (size_t at = start; at + HEADER_SIZE <= size; at += stride) {
            const bool in_step = data[at] == VPVR_TS_SYNC_BYTE &&
                                 memcmp(data + at, data + at + 1, 2) != 0 &&
                                 data[at + 3] & (HAS_ADAPTATION | HAS_PAYLOAD);
            unbroken &= in_step;
            packets = in_step ? packets + 1 : 0;
            if (packets == CERTAIN_RUN)
                return true;
        }
        if (unbroken && packets > 1 && size >= 2 * stride)
            return true;
    }
    return false;
}

size_t vpvr_transport_stride(const uint8_t *data, size_t size)
{
    static const size_t strides[] = {VPVR_TS_PACKET_SIZE, 192, VPVR_TS_MAX_STRIDE};
    for (size_t i = 0; i < VPVR_COUNT(strides); i++)
        if (has_run(data, size, strides[i]))
            return strides[i];
    return 0;
}

static bool read_packet(struct packet *packet, const uint8_t *data, size_t size)
{
    if (size <= HEADER_SIZE)
        return false;
    const uint32_t header = vpvr_get_be32(data);
    const size_t field = header & HAS_ADAPTATION ? 1u + data[HEADER_SIZE] : 0;
    if (header & IN_ERROR || HEADER_SIZE + field > size)
        return false;
    *packet = (struct packet){
        .header = header,
        .pid = vpvr_bits(header, 8, 13),
        .adaptation = data + HEADER_SIZE + 1,
        .adaptation_size = field ? field - 1 : 0,
        .payload = data + HEADER_SIZE + field,
        .size = header & HAS_PAYLOAD && !(header & SCRAMBLED) ? size - HEADER_SIZE - field : 0,
    };
    return packet->pid != NULL_PID;
}

static struct vpvr_transport_track *find_track(struct vpvr_transport *transport, uint32_t pid)
{
    for (size_t i = 0; i < transport->track_count; i++)
        if (transport->tracks[i].pid == pid)
            return &transport->tracks[i];
    return NULL;
}

static struct vpvr_transport_track *add_track(struct vpvr_transport *transport, uint32_t pid)
{
    if (transport->track_count == VPVR_TS_MAX_TRACKS)
        return NULL;
    struct vpvr_transport_track *track = &transport->tracks[transport->track_count++];
    *track = (struct vpvr_transport_track){.pid = pid};
    return track;
}

/* Keeps the tracks that the map lists, and adds the rest of those. */
static void read_map(struct vpvr_transport *transport, const uint8_t *map, size_t size)
{
    uint32_t pids[VPVR_TS_MAX_TRACKS];
    size_t count = 0, kept = 0;
    for (size_t at = PMT_HEADER_SIZE + (vpvr_get_be16(map + 10) & 0xfffu);
         at + 5 + CRC_SIZE <= size && count < VPVR_COUNT(pids);
         at += 5 + (vpvr_get_be16(map + at + 3) & 0xfffu))
        pids[count++] = vpvr_get_be16(map + at + 1) & NULL_PID;
    for (size_t i = 0; i < transport->track_count; i++) {
        bool listed = false;
        for (size_t j = 0; j < count; j++)
            listed |= pids[j] == transport->tracks[i].pid;
        if (listed)
            transport->tracks[kept++] = transport->tracks[i];
        else
            vpvr_buffer_free(&transport->tracks[i].pes);
    }
    transport->track_count = kept;
    for (size_t i = 0; i < count; i++)
        if (!find_track(transport, pids[i]))
            add_track(transport, pids[i]);
    transport->program = vpvr_get_be16(map + 3);
    transport->pcr_pid = vpvr_get_be16(map + 8) & NULL_PID;
}

/* A list of programs that lacks ours, or moves its map, belongs to another recording. */
static void read_programs(struct vpvr_transport *transport, const uint8_t *table, size_t size)
{
    for (size_t at = SECTION_HEADER_SIZE; at + 4 + CRC_SIZE <= size; at += 4)
        if (vpvr_get_be16(table + at) == transport->program &&
            (vpvr_get_be16(table + at + 2) & NULL_PID) == transport->map_pid)
            return;
    transport->program = 0;
}

static size_t section_size(const uint8_t *section, size_t size)
{
    const size_t whole = size >= 3 ? 3 + (vpvr_get_be16(section + 1) & 0xfffu) : SIZE_MAX;
    return whole <= size ? whole : 0;
}

static void take_table(struct vpvr_transport *transport, const struct packet *packet)
{
    struct vpvr_buffer *section = &transport->section;
    const uint8_t *data = packet->payload;
    size_t size = packet->size;
    if (packet->header & UNIT_START) {
        if (size < 2u + data[0])
            return;
        size -= 1u + data[0];
        data += 1 + data[0];
        const size_t whole = section_size(data, size);
        if (!packet->pid && whole && !vpvr_section_crc(data, whole))
            read_programs(transport, data, whole);
        if (data[0] != TABLE_PMT || (transport->program && packet->pid != transport->map_pid))
            return;
        transport->map_pid = packet->pid;
        section->length = 0;
    } else if (packet->pid != transport->map_pid || !section->length) {
        return;
    }
    vpvr_buffer_append(section, data, size);
    const size_t whole = section_size(section->data, section->length);
    if (!whole)
        return;
    section->length = 0;
    const uint8_t *map = section->data;
    if (whole >= PMT_HEADER_SIZE + CRC_SIZE && !vpvr_section_crc(map, whole) &&
        (!transport->program || transport->program == vpvr_get_be16(map + 3)))
        read_map(transport, map, whole);
}

void vpvr_transport_start(struct vpvr_transport *transport, const uint8_t *data, size_t size,
                          size_t stride)
{
    for (size_t at = 0; at + VPVR_TS_PACKET_SIZE <= size && !transport->program;) {
        struct packet packet;
        const bool in_step = data[at] == VPVR_TS_SYNC_BYTE;
        if (in_step && read_packet(&packet, data + at, VPVR_TS_PACKET_SIZE) && packet.size)
            take_table(transport, &packet);
        at += in_step ? stride : 1;
    }
}

static bool starts_media(const uint8_t *data, size_t size)
{
    return size >= VPVR_START_CODE_SIZE && vpvr_get_be32(data) >> 8 == 1 &&
           vpvr_is_media_stream(data[3]);
}

/* Broadcasters give every audio track the id 0xc0, since the PID tells them apart. */
static uint8_t free_id(const struct vpvr_transport *transport, uint8_t stream)
{
    if (stream == VPVR_CODE_PRIVATE_1)
        return stream;
    const uint8_t last = vpvr_is_video_stream(stream) ? 0xef : 0xdf;
    uint8_t id = vpvr_is_video_stream(stream) ? VPVR_CODE_VIDEO : VPVR_CODE_AUDIO;
    for (size_t i = 0; i < transport->track_count && id < last;) {
        const bool taken = transport->tracks[i].stream == id;
        id += taken;
        i = taken ? 0 : i + 1;
    }
    return id;
}

static struct vpvr_item *add_result(struct vpvr_transport_result *result,
                                    const struct vpvr_transport_track *track, uint64_t offset)
{
    struct vpvr_transport_packet *packet = &result->packets[result->count++];
    packet->offset = offset;
    packet->pid = track->pid;
    return &packet->item;
}

/* Gives what was gathered, if it has a whole header. */
static bool give(struct vpvr_transport *transport, struct vpvr_transport_track *track,
                 const struct vpvr_buffer *pes, struct vpvr_transport_result *result)
{
    struct vpvr_item item;
    if (pes->length < VPVR_PES_PREFIX_SIZE || !starts_media(pes->data, pes->length))
        return false;
    const size_t declared = vpvr_get_be16(pes->data + 4);
    const bool bounded = declared && !vpvr_is_video_stream(pes->data[3]);
    const size_t limit = bounded ? VPVR_PES_PREFIX_SIZE + declared : pes->length;
    if (!vpvr_read_pes(&item, pes->data, VPVR_MIN(pes->length, limit)))
        return false;
    if (!track->stream)
        track->stream = free_id(transport, item.stream);
    item.stream = track->stream;
    item.cut &= bounded;
    *add_result(result, track, track->pes_offset) = item;
    return true;
}

/* The track's buffer is needed for its next packet, so the unfinished one moves aside. */
static void end_unit(struct vpvr_transport *transport, struct vpvr_transport_track *track,
                     struct vpvr_transport_result *result)
{
    if (track->state == VPVR_TS_GATHERING) {
        const struct vpvr_buffer spare = transport->ended;
        transport->ended = track->pes;
        track->pes = spare;
        give(transport, track, &transport->ended, result);
    }
    track->state = VPVR_TS_WAITING;
    track->pes.length = 0;
}

static void take_payload(struct vpvr_transport *transport, struct vpvr_transport_track *track,
                         const struct packet *packet, uint64_t offset,
                         struct vpvr_transport_result *result)
{
    if (packet->header & UNIT_START) {
        end_unit(transport, track, result);
        track->state = VPVR_TS_GATHERING;
        track->pes_offset = offset;
    }
    if (track->state == VPVR_TS_PASSING)
        *add_result(result, track, offset) = (struct vpvr_item){
            .kind = VPVR_ITEM_PACKET,
            .stream = track->stream,
            .pts = VPVR_NO_PTS,
            .dts = VPVR_NO_PTS,
            .payload = packet->payload,
            .size = packet->size,
        };
    if (track->state != VPVR_TS_GATHERING)
        return;
    struct vpvr_buffer *pes = &track->pes;
    vpvr_buffer_append(pes, packet->payload, packet->size);
    if (pes->length < VPVR_PES_PREFIX_SIZE)
        return;
    const size_t declared = vpvr_get_be16(pes->data + 4);
    if (vpvr_is_video_stream(pes->data[3])) {
        if (give(transport, track, pes, result))
            track->state = VPVR_TS_PASSING;
        else if (pes->length > MAX_PES_HEADER)
            track->state = VPVR_TS_WAITING;
    } else if (pes->length >= (declared ? VPVR_PES_PREFIX_SIZE + declared : MAX_PES)) {
        give(transport, track, pes, result);
        track->state = VPVR_TS_WAITING;
    }
}

void vpvr_transport_put(struct vpvr_transport *transport, const uint8_t *data, size_t size,
                        uint64_t offset, struct vpvr_transport_result *result)
{
    struct packet packet;
    result->count = 0;
    result->lost = false;
    if (!read_packet(&packet, data, size))
        return;
    const uint8_t flags = packet.adaptation_size ? packet.adaptation[0] : 0;
    if (flags & HAS_PCR && packet.adaptation_size >= PCR_FIELD_SIZE &&
        packet.pid == transport->pcr_pid) {
        transport->pcr =
            (uint64_t)vpvr_get_be32(packet.adaptation + 1) << 1 | packet.adaptation[5] >> 7;
        transport->has_pcr = true;
    }
    struct vpvr_transport_track *track = find_track(transport, packet.pid);
    if (track && flags & DISCONTINUITY)
        track->seen = false;
    if (!packet.size)
        return;
    const bool starts_pes = packet.header & UNIT_START && starts_media(packet.payload, packet.size);
    if (!track && !transport->program && starts_pes)
        track = add_track(transport, packet.pid);
    /* In joined recordings, one's map may have the PID of another's track. */
    if (!track || (!transport->program && packet.header & UNIT_START && !starts_pes)) {
        take_table(transport, &packet);
        return;
    }
    if (track->seen && ((track->last[3] + 1) ^ data[3]) & 0x0f) {
        if (memcmp(track->last, data, size) == 0)
            return;
        *result = (struct vpvr_transport_result){
            .lost = track->stream != 0, .pid = packet.pid, .lost_after = track->last_offset};
        if (track->state == VPVR_TS_GATHERING)
            end_unit(transport, track, result);
    }
    track->seen = true;
    track->last_offset = offset;
    memcpy(track->last, data, size);
    take_payload(transport, track, &packet, offset, result);
}

bool vpvr_transport_drain(struct vpvr_transport *transport, struct vpvr_transport_result *result)
{
    result->count = 0;
    result->lost = false;
    for (size_t i = 0; i < transport->track_count && !result->count; i++)
        end_unit(transport, &transport->tracks[i], result);
    return result->count;
}

void vpvr_transport_free(struct vpvr_transport *transport)
{
    for (size_t i = 0; i < transport->track_count; i++)
        vpvr_buffer_free(&transport->tracks[i].pes);
    vpvr_buffer_free(&transport->section);
    vpvr_buffer_free(&transport->ended);
}
