/*
 * The multiplexer. It interleaves coded pictures and sound into a program stream of equal
 * packs, and tells where each picture went. Every picture starts in a packet with its own
 * PTS, and no two start in one pack: Linux adds a VBI packet for each such packet that it sees.
 */
#ifndef VPVR_FORMAT_MUX_H
#define VPVR_FORMAT_MUX_H

#include "base/buffer.h"
#include "chip/encoder.h"

/* A coded picture. Times are at 90 kHz and do not wrap. */
struct vpvr_mux_picture {
    enum vpvr_picture_type type;
    uint64_t pts;
    uint64_t dts;
};

struct vpvr_mux_settings {
    uint32_t least_rate; /* in bits a second */
    /* Hears of each picture once all of it is written, with the span of its packs. */
    void (*placed)(void *opaque, const struct vpvr_mux_picture *picture, uint64_t offset,
                   uint32_t length);
    void *opaque;
};

/* What may change while the multiplexer runs. */
struct vpvr_mux_flow {
    uint32_t peak_rate; /* of video and sound together */
    uint32_t lead;      /* how long before its DTS a picture may be sent */
    bool copyright;
};

struct vpvr_mux;

/* It appends to `out`, from which the caller may take bytes at any time. */
struct vpvr_mux *vpvr_mux_new(const struct vpvr_mux_settings *settings, struct vpvr_buffer *out);
void vpvr_mux_free(struct vpvr_mux *mux);

/* Before the first picture, and on any change. */
void vpvr_mux_set_flow(struct vpvr_mux *mux, const struct vpvr_mux_flow *flow);

/* Pictures come in coding order, each after the sound that is due before it. */
void vpvr_mux_video(struct vpvr_mux *mux, const struct vpvr_mux_picture *picture,
                    const uint8_t *data, size_t size);
void vpvr_mux_audio(struct vpvr_mux *mux, uint64_t pts, const uint8_t *data, size_t size);

/* Writes what is left, and the end codes. */
void vpvr_mux_finish(struct vpvr_mux *mux);

#endif
