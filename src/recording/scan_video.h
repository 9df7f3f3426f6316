/* SPDX-License-Identifier: MIT */
/* Learns a video stream's settings from its headers. */
#ifndef VPVR_RECORDING_SCAN_VIDEO_H
#define VPVR_RECORDING_SCAN_VIDEO_H

#include "format/mpeg/splitter.h"
#include "recording/json_builder.h"

#define VPVR_SCAN_MAX_GOP 1024

/* Zero it to start. */
struct vpvr_video_scan {
    struct vpvr_splitter splitter;
    struct vpvr_sequence first, last;
    uint64_t changes;
    uint64_t peak_rate;
    const char *field_order;
    uint64_t pictures, fields, bytes;
    uint64_t gops_of_size[VPVR_SCAN_MAX_GOP + 1];
    uint32_t gop_so_far;         /* 0 before the first I picture */
    enum vpvr_picture_type held; /* the I or P picture that is shown next */
    uint32_t b_run, longest_b_run;
    bool has_open_gop;
};

void vpvr_video_scan_put(struct vpvr_video_scan *scan, const uint8_t *data, size_t size);

/* Adds what is known to `to`, and frees the scan's memory. */
void vpvr_video_scan_finish(struct vpvr_video_scan *scan, json_object *to);

#endif
