/* SPDX-License-Identifier: MIT */
/* Turns a capture's settings into the encoder's commands. */
#ifndef VPVR_DRIVER_CAPTURE_PLAN_H
#define VPVR_DRIVER_CAPTURE_PLAN_H

#include <vpvr/capture.h>

#include "chip/encoder.h"
#include "chip/noise_reduction.h"

#define VPVR_CAPTURE_SETTINGS (VPVR_CAPTURE_VBI + 1)

/* What the user has asked for. */
struct vpvr_capture_wishes {
    enum vpvr_standard standard;
    bool unknown; /* a setting of a later version was among them */
    bool given[VPVR_CAPTURE_SETTINGS];
    uint32_t value[VPVR_CAPTURE_SETTINGS];
};

/* The same, checked and with the gaps filled. */
struct vpvr_capture_plan {
    enum vpvr_stream stream;
    enum vpvr_multiplex multiplex;
    struct vpvr_video_format video;
    uint32_t audio;
    bool vbi;
    struct vpvr_filter_settings filters;
};

bool vpvr_capture_plan_make(struct vpvr_capture_plan *plan,
                            const struct vpvr_capture_wishes *wishes, struct vpvr_error *error);
bool vpvr_capture_plan_send(const struct vpvr_capture_plan *plan, struct vpvr_driver *driver,
                            struct vpvr_error *error);

#endif
