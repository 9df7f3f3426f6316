/* SPDX-License-Identifier: MIT */
/* Takes one program of a transport stream apart, into packets as a program stream has them. */
#ifndef VPVR_FORMAT_MPEG_TRANSPORT_H
#define VPVR_FORMAT_MPEG_TRANSPORT_H

#include "base/buffer.h"
#include "format/mpeg/demux.h"

#define VPVR_TS_MAX_STRIDE 204
#define VPVR_TS_MAX_TRACKS 32

/*
 * The distance between the packets in `data`, or 0 if it is no transport stream: 188, or 192 or 204
 * where each has a time or a check beside it.
 */
size_t vpvr_transport_stride(const uint8_t *data, size_t size);

/* The CRC of a table's section. Over a whole good one, with its CRC, it is 0. */
uint32_t vpvr_section_crc(const uint8_t *data, size_t size);

/* Zero it to start. */
struct vpvr_transport {
    struct vpvr_transport_track {
        uint32_t pid;
        uint8_t stream; /* its id here: each video and audio track gets its own */
        bool seen;
        uint8_t last[VPVR_TS_PACKET_SIZE]; /* a packet may be sent twice */
        uint64_t last_offset;
        enum {
            VPVR_TS_WAITING,
            VPVR_TS_GATHERING,
            VPVR_TS_PASSING, /* video is handed on piece by piece */
        } state;
        struct vpvr_buffer pes;
        uint64_t pes_offset;
    } tracks[VPVR_TS_MAX_TRACKS];
    size_t track_count;
    uint32_t program; /* whose map gave the tracks, or 0 while any PID is taken */
    uint32_t map_pid, pcr_pid;
    struct vpvr_buffer section, ended;
    bool has_pcr;
    uint64_t pcr;
};

/* What one transport packet gives. It lasts until the next call. */
struct vpvr_transport_result {
    struct vpvr_transport_packet {
        struct vpvr_item item;
        uint64_t offset; /* of its first transport packet */
        uint32_t pid;
    } packets[2];
    size_t count;
    bool lost; /* packets of this PID are missing since the one at `lost_after` */
    uint32_t pid;
    uint64_t lost_after;
};

/* Looks ahead for a program's map, so that no other program's packets are taken before it. */
void vpvr_transport_start(struct vpvr_transport *transport, const uint8_t *data, size_t size,
                          size_t stride);

/* Takes a packet from its sync byte on. Only the last may have less than 188 bytes. */
void vpvr_transport_put(struct vpvr_transport *transport, const uint8_t *data, size_t size,
                        uint64_t offset, struct vpvr_transport_result *result);

/* At the end, gives one unfinished packet. False if none is left. */
bool vpvr_transport_drain(struct vpvr_transport *transport, struct vpvr_transport_result *result);

void vpvr_transport_free(struct vpvr_transport *transport);

#endif
