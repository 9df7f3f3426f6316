/* SPDX-License-Identifier: MIT */
/* Counts a video stream's pictures by their headers, and gives the timeline their stamps. */
#ifndef VPVR_RECORDING_COUNT_VIDEO_H
#define VPVR_RECORDING_COUNT_VIDEO_H

#include "format/mpeg/video_syntax.h"
#include "recording/timeline.h"

#define VPVR_COUNTED_HEADER 12 /* the most that is read of a header, with its start code */

#define VPVR_SAMPLED_PICTURES 3

/* Zero it to start. */
struct vpvr_video_count {
    /* Whether to search every packet. If not, it reads only those with a stamp, and no slices. */
    bool thorough;
    int64_t position; /* how long the pictures so far last */

    /* A recording's first pictures show whether any start in packets with no stamp. */
    uint32_t sampled;
    bool packet_stamped, sparse;

    uint8_t tail[VPVR_COUNTED_HEADER - 1]; /* of the last packet: a header may start there */
    size_t tail_size;
    uint8_t sequence_header[2 * VPVR_COUNTED_HEADER];
    struct vpvr_sequence sequence;
    int64_t frame;
    bool has_slices, other_codec;

    /* Of the packets: the newest, that in which this header starts, and that of the last header. */
    uint64_t offset, header_offset, row_offset;
    struct vpvr_mark mark;
    bool stamped; /* the mark waits for its picture */
    bool opens, in_headers, repeats;
    int64_t time_code;

    int32_t anchor, next_b; /* temporal references */
    bool gop_in_order, in_order;
    uint32_t since_b;
    uint32_t fields; /* of this frame so far, if it has field pictures */
    bool in_picture, slices_lost, reported;
    uint32_t row;
};

/* Whether it has no use for a packet without a stamp. */
static inline bool vpvr_video_count_is_idle(const struct vpvr_video_count *count)
{
    return !count->thorough && !count->stamped && !count->in_headers && !count->sparse &&
           count->sampled == VPVR_SAMPLED_PICTURES;
}

/* `scr` is that of the packet's pack, or VPVR_NO_PTS. */
void vpvr_count_video(struct vpvr_video_count *count, struct vpvr_timeline *timeline,
                      const struct vpvr_item *packet, uint64_t offset, uint64_t scr);

#endif
