/* SPDX-License-Identifier: MIT */
/* Learns an audio stream's settings from its frame headers. */
#ifndef VPVR_RECORDING_SCAN_AUDIO_H
#define VPVR_RECORDING_SCAN_AUDIO_H

#include "base/buffer.h"
#include "recording/json_builder.h"

#define VPVR_AC3_SYNC 0x0b77

struct vpvr_audio_frame {
    uint32_t size;
    uint32_t samples;
    uint32_t sample_rate;
    uint32_t channels;
    uint32_t bit_rate;
    uint32_t layer;   /* of MPEG audio */
    const char *mode; /* likewise */
};

/* Zero it to start. */
struct vpvr_audio_scan {
    struct vpvr_buffer pending;
    bool in_sync; /* the pending bytes follow a frame */
    struct vpvr_audio_frame first, last;
    uint64_t changes;
    double seconds;
};

void vpvr_audio_scan_put_mpeg(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size);
void vpvr_audio_scan_put_ac3(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size);
void vpvr_audio_scan_put_dts(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size);
/* One packet of a DVD, from the three bytes that give its format. */
void vpvr_audio_scan_put_lpcm(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size);

/* Adds what is known to `to`, and frees the scan's memory. */
void vpvr_audio_scan_finish(struct vpvr_audio_scan *scan, json_object *to);

#endif
