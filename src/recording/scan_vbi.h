/* SPDX-License-Identifier: MIT */
/* Counts a recording's VBI lines, and notes which caption channels and pages are in use. */
#ifndef VPVR_RECORDING_SCAN_VBI_H
#define VPVR_RECORDING_SCAN_VBI_H

#include <vpvr/common.h>

#include "recording/json_builder.h"

/* All zeros is a new one. */
struct vpvr_vbi_scan {
    uint64_t frames;
    uint64_t lines[VPVR_VBI_VPS + 1]; /* by service */
    struct vpvr_caption_field {
        bool selected; /* characters go to `channel` */
        uint32_t channel;
        bool text_mode[2];
    } fields[2];
    uint32_t channels; /* a bit each for CC1 to CC4, T1 to T4 and XDS */
    bool pages[0x900];
};

void vpvr_vbi_scan_put(struct vpvr_vbi_scan *scan, const struct vpvr_vbi_line *lines, size_t count);

/* Adds the member "vbi", if there was any. */
void vpvr_vbi_scan_finish(const struct vpvr_vbi_scan *scan, json_object *to);

#endif
