/* SPDX-License-Identifier: MIT */
/* Gives the packets of a program stream, a transport stream or a file of bare PES packets. */
#ifndef VPVR_RECORDING_SOURCE_H
#define VPVR_RECORDING_SOURCE_H

#include "base/input_stream.h"
#include "format/mpeg/transport.h"
#include "recording/timeline.h"

#define VPVR_SOURCE_PROBE (256u << 10) /* the bytes by which a transport stream is known */

/* Zero it, and set `stream`. */
struct vpvr_source {
    struct vpvr_input_stream stream;
    bool has_packs, has_packets;
    size_t stride; /* of a transport stream's packets, or 0 */

    /* Of the last item. */
    uint64_t offset;
    uint64_t scr; /* or VPVR_NO_PTS */
    uint32_t pid;
    bool is_last;

    bool started;
    bool in_step; /* no junk came since the last sure start, so start codes can be trusted */
    struct {
        uint64_t offset, length;
        bool all_zeros;
    } junk;
    struct vpvr_transport transport;
    struct vpvr_transport_result result;
    size_t given; /* of the result's packets */
};

/*
 * Reads on by a packet, or by a piece of junk. The item lasts until the next call, and is
 * VPVR_ITEM_JUNK if there is nothing to give this time, and VPVR_ITEM_NONE at the end. Damage goes
 * to the timeline.
 */
bool vpvr_source_next(struct vpvr_source *source, struct vpvr_timeline *timeline,
                      struct vpvr_item *item, struct vpvr_error *error);
/* Passes over the next packs as far as they are video with no time stamp. False if none is. */
bool vpvr_source_skip_unstamped(struct vpvr_source *source);
void vpvr_source_close(struct vpvr_source *source);

/* Whether `data` holds a long run of PES packets with no pack headers, or nothing but packets. */
bool vpvr_is_bare_pes(const uint8_t *data, size_t size);

#endif
