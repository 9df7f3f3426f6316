/* SPDX-License-Identifier: MIT */
/* Cuts an elementary video stream into frames, each with its headers and its timestamp. */
#ifndef VPVR_FORMAT_MPEG_SPLITTER_H
#define VPVR_FORMAT_MPEG_SPLITTER_H

#include "base/buffer.h"
#include "format/mpeg/video_syntax.h"

/* Far above any legal frame. What grows past it is dropped. */
#define VPVR_MAX_CODED_FRAME (1u << 20)

struct vpvr_coded_frame {
    const uint8_t *data;
    size_t size;
    enum vpvr_picture_type type; /* 0 if it has no picture */
    uint64_t pts;                /* or VPVR_NO_PTS */
    bool ends_sequence;
};

/* Zero it to start. */
struct vpvr_splitter {
    struct vpvr_sequence sequence; /* the latest; all zeros before the first */

    struct vpvr_buffer bytes;
    size_t scanned;
    size_t returned;               /* the size of the last frame, which is still in `bytes` */
    struct vpvr_coded_frame frame; /* being gathered */
    uint32_t field_pictures;
    /* The last two timestamps, each for the first picture that starts at or after its offset. */
    struct vpvr_timestamp {
        bool pending;
        size_t offset;
        uint64_t pts;
    } timestamps[2];
};

void vpvr_splitter_free(struct vpvr_splitter *splitter);

/* One packet's payload. Take all frames before the next put. */
void vpvr_splitter_put(struct vpvr_splitter *splitter, const uint8_t *data, size_t size,
                       uint64_t pts);

/* The next whole frame, which lasts until the next call. With `at_end`, also the last one. */
bool vpvr_splitter_get(struct vpvr_splitter *splitter, bool at_end, struct vpvr_coded_frame *frame);

#endif
