/* SPDX-License-Identifier: MIT */
/* Bare PES packets, with nothing around them. Each unit opens a packet. */
#include "base/util.h"
#include "format/mpeg/mux_internal.h"

static size_t put_packet(struct vpvr_mux *mux, const struct vpvr_track *track)
{
    const struct vpvr_mux_unit *unit = track->units;
    struct vpvr_pes_header header = vpvr_mux_header(mux, track, unit->written ? NULL : unit);
    const size_t header_size = vpvr_pes_header_size(&header);
    const size_t payload =
        VPVR_MIN(unit->size - unit->written, mux->layout->packet_size - header_size);
    /* DMA moves whole 32-bit words, so the header is stuffed to make the packet fit. */
    const size_t size = vpvr_round_up(header_size + payload, sizeof(uint32_t));
    header.stuffing = (uint32_t)(size - header_size - payload);
    vpvr_put_pes_header(mux->out, &header, payload);
    vpvr_buffer_append(mux->out, track->bytes, payload);
    vpvr_mux_advance(mux, size);
    return payload;
}

const struct vpvr_packetizer vpvr_pes_packetizer = {.put = put_packet};
