/* SPDX-License-Identifier: MIT */
/*
 * The multiplexer. It interleaves coded pictures, audio and private data into any of the chip's
 * stream types, and tells where each picture went. Times are at 90 kHz and do not wrap.
 */
#ifndef VPVR_FORMAT_MPEG_MUX_H
#define VPVR_FORMAT_MPEG_MUX_H

#include "base/buffer.h"
#include "chip/encoder.h"

struct vpvr_mux_picture {
    enum vpvr_picture_type type;
    uint64_t pts;
    uint64_t dts;
};

struct vpvr_mux_settings {
    enum vpvr_multiplex multiplex;
    uint32_t min_rate; /* in bits a second */
    /* For a transport stream. The video and audio PIDs must differ. */
    uint32_t video_pid, audio_pid, pcr_pid;
    /* Called once a picture is fully written, with the span of its packs or packets. */
    void (*picture_written)(void *opaque, const struct vpvr_mux_picture *picture, uint64_t offset,
                            uint32_t length);
    void *opaque;
};

/* What may change while the multiplexer runs. */
struct vpvr_mux_params {
    uint32_t peak_rate; /* of video and audio together */
    uint32_t vbv_bits;  /* the VBV that the video is coded for */
    uint32_t max_delay; /* how long before its DTS a picture may be sent */
    bool copyright;
    bool blank_navigation; /* a zeroed packet of private stream 2 after every fourth picture */
};

static inline bool vpvr_mux_is_mpeg1(enum vpvr_multiplex multiplex)
{
    return multiplex == VPVR_MUX_MPEG1 || multiplex == VPVR_MUX_VCD;
}

struct vpvr_mux;

/* It appends to `out`, from which the caller may take bytes at any time. */
struct vpvr_mux *vpvr_mux_new(const struct vpvr_mux_settings *settings, struct vpvr_buffer *out);
void vpvr_mux_free(struct vpvr_mux *mux);

/* Before the first data, and on any change. */
void vpvr_mux_set_params(struct vpvr_mux *mux, const struct vpvr_mux_params *params);

/* Pictures come in coding order, each after the other data that is due before it. */
void vpvr_mux_video(struct vpvr_mux *mux, const struct vpvr_mux_picture *picture,
                    const uint8_t *data, size_t size);
void vpvr_mux_audio(struct vpvr_mux *mux, uint64_t pts, const uint8_t *data, size_t size);
/* One short packet of private stream 1. */
void vpvr_mux_private(struct vpvr_mux *mux, uint64_t pts, const uint8_t *data, size_t size);

/* Writes the queued audio and private data, for a stream that has no pictures to wait for. */
void vpvr_mux_flush(struct vpvr_mux *mux);
/* Writes what is left, and any end code. */
void vpvr_mux_finish(struct vpvr_mux *mux);

#endif
