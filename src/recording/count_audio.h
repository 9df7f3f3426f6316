/* SPDX-License-Identifier: MIT */
/* Counts the frames of MPEG audio from header to header, and gives the timeline their stamps. */
#ifndef VPVR_RECORDING_COUNT_AUDIO_H
#define VPVR_RECORDING_COUNT_AUDIO_H

#include "recording/timeline.h"

/* Zero it to start. */
struct vpvr_audio_count {
    int64_t position;
    uint64_t offset; /* of the last packet */
    size_t skip;     /* what is left of the last frame */
    uint32_t word;   /* the bytes after it */
    uint32_t word_size;
    uint32_t format; /* the bits of the last header that a stream keeps */
    bool in_sync, in_order;
};

void vpvr_count_audio(struct vpvr_audio_count *count, struct vpvr_timeline *timeline,
                      const struct vpvr_item *packet, uint64_t offset);

#endif
