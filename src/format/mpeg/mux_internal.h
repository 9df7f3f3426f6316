/* SPDX-License-Identifier: MIT */
/*
 * Inside the multiplexer. mux.c decides which track is sent when; a packetizer wraps the track's
 * next bytes as one "packet", which here means a whole pack, a TS packet or a bare PES packet.
 */
#ifndef VPVR_FORMAT_MPEG_MUX_INTERNAL_H
#define VPVR_FORMAT_MPEG_MUX_INTERNAL_H

#include "format/mpeg/mux.h"
#include "format/mpeg/pes.h"

#define VPVR_CLOCKS_PER_TICK 300 /* the system clock runs at 27 MHz */
#define VPVR_MUX_IN_FLIGHT 32
#define VPVR_DVD_RATE 10080000

enum vpvr_track_id {
    VPVR_TRACK_VIDEO,
    VPVR_TRACK_AUDIO,
    VPVR_TRACK_PRIVATE,
    VPVR_TRACKS
};

/* An access unit (a picture, an audio frame or private data) that is not yet fully written. */
struct vpvr_mux_unit {
    struct vpvr_mux_picture times;
    size_t size;
    size_t written;
    uint64_t offset; /* of the packet that it starts in */
};

struct vpvr_track {
    enum vpvr_track_id id;
    uint8_t stream;
    uint32_t buffer_size; /* of the decoder */
    uint64_t packets;     /* written so far */
    struct vpvr_mux_unit *units;
    size_t unit_count;
    const uint8_t *bytes; /* of those units, not yet written */
    size_t length;
    struct vpvr_buffer unit_store, byte_store; /* what `units` and `bytes` point into */
};

struct vpvr_packetizer {
    /* Optional. Writes what must come before the track's next packet. */
    void (*prepare)(struct vpvr_mux *mux, const struct vpvr_track *track);
    /* Writes one packet, and returns how many of the track's bytes it took. */
    size_t (*put)(struct vpvr_mux *mux, const struct vpvr_track *track);
    /* Only if units may share a packet: how many bytes the next packet can take. */
    size_t (*room)(const struct vpvr_mux *mux, const struct vpvr_track *track);
    /* Optional. Writes the padding or PCRs for a pause that lasts until this clock value. */
    void (*idle)(struct vpvr_mux *mux, uint64_t until);
    /* Optional. Ends the stream. */
    void (*finish)(struct vpvr_mux *mux);
};

extern const struct vpvr_packetizer vpvr_ps_packetizer, vpvr_ts_packetizer, vpvr_pes_packetizer;

/* What tells one stream type from another. */
struct vpvr_mux_layout {
    const struct vpvr_packetizer *packetizer;
    uint32_t packet_size;
    uint32_t overhead;     /* of a packet: its headers, on average */
    uint32_t framing;      /* bytes that the medium adds to a packet, and that the rate counts */
    uint32_t rate;         /* in bits a second; raised if the data needs more */
    uint32_t video_buffer; /* the decoder's, in bytes; raised likewise */
    bool padded;           /* at that rate, padding fills every pause */
    bool shares_packs;     /* the rate is too low for each picture to start its own pack */
    bool navigation;       /* has DVD's navigation packs */
};

struct vpvr_transport_state {
    uint64_t tables_due;
    uint64_t pcr_due;
    uint32_t tables_sent;
    bool lists_private;
};

struct vpvr_mux {
    struct vpvr_mux_settings settings;
    const struct vpvr_mux_layout *layout;
    struct vpvr_mux_params params;
    struct vpvr_buffer *out;
    uint64_t offset;       /* of the next packet */
    uint64_t clock;        /* the earliest for the next packet, at 27 MHz */
    uint32_t nominal_rate; /* for the current parameters */
    uint32_t rate;         /* higher while a picture would be late */
    uint64_t pictures;
    bool wants_blank_navigation;
    struct vpvr_track tracks[VPVR_TRACKS];
    struct vpvr_transport_state transport;
    /* The pictures in the decoder's buffer, oldest first. */
    struct {
        uint64_t dts;
        size_t size;
    } in_flight[VPVR_MUX_IN_FLIGHT];
    size_t in_flight_count;
};

/* A packetizer calls this after each packet, to move offset and clock past it. */
void vpvr_mux_advance(struct vpvr_mux *mux, size_t size);

/* The header of a packet in which `unit` is the first to start, or none does (NULL). */
struct vpvr_pes_header vpvr_mux_header(const struct vpvr_mux *mux, const struct vpvr_track *track,
                                       const struct vpvr_mux_unit *unit);

/* Whether the track's next byte is the first of an I picture. */
static inline bool vpvr_at_entry_point(const struct vpvr_track *track)
{
    return !track->units->written && track->units->times.type == VPVR_PICTURE_I;
}

#endif
