/* SPDX-License-Identifier: MIT */
/*
 * Inside the multiplexer. mux.c decides which track is sent when; a carrier wraps the track's
 * next bytes as one piece of the stream: a pack, a transport packet or a bare PES packet.
 */
#ifndef VPVR_FORMAT_MPEG_MUX_CARRIER_H
#define VPVR_FORMAT_MPEG_MUX_CARRIER_H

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

/* A picture, an audio frame or a private packet, of which some bytes are still to be written. */
struct vpvr_mux_unit {
    struct vpvr_mux_picture times;
    size_t size;
    size_t written;
    uint64_t offset; /* of the piece that it starts in */
};

struct vpvr_track {
    enum vpvr_track_id id;
    uint8_t stream;
    uint32_t buffer_size; /* of the decoder */
    uint64_t pieces;      /* written so far */
    struct vpvr_mux_unit *units;
    size_t unit_count;
    const uint8_t *bytes; /* of those units, not yet written */
    size_t length;
    struct vpvr_buffer unit_store, byte_store; /* what the two point into */
};

struct vpvr_carrier {
    /* Optional. Writes what must come before the track's next piece. */
    void (*prepare)(struct vpvr_mux *mux, const struct vpvr_track *track);
    /* Writes one piece, and returns how many of the track's bytes it took. */
    size_t (*put)(struct vpvr_mux *mux, const struct vpvr_track *track);
    /* For pieces that join units: how many bytes the next one can take. */
    size_t (*room)(const struct vpvr_mux *mux, const struct vpvr_track *track);
    /* Optional. Writes what a pause until this clock needs. */
    void (*idle)(struct vpvr_mux *mux, uint64_t until);
    /* Optional. Ends the stream. */
    void (*finish)(struct vpvr_mux *mux);
};

extern const struct vpvr_carrier vpvr_pack_carrier, vpvr_transport_carrier, vpvr_pes_carrier;

/* What tells one stream type from another. */
struct vpvr_mux_layout {
    const struct vpvr_carrier *carrier;
    uint32_t piece_size;
    uint32_t overhead;     /* of a piece: its headers, on average */
    uint32_t framing;      /* bytes that the medium adds to a piece, and that the rate counts */
    uint32_t rate;         /* unless the data needs more */
    uint32_t video_buffer; /* likewise */
    bool steady;           /* at that rate, padding fills every pause */
    bool tight;            /* has no room to give each picture a pack to start in */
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
    struct vpvr_mux_flow flow;
    struct vpvr_buffer *out;
    uint64_t offset;     /* of the next piece */
    uint64_t clock;      /* the earliest for the next piece, at 27 MHz */
    uint32_t usual_rate; /* for this flow */
    uint32_t rate;       /* higher while a picture would be late */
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

/* A carrier calls this after each piece, to move offset and clock past it. */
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
