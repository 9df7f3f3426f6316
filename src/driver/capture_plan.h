/* SPDX-License-Identifier: MIT */
/* Turns a capture's settings into the encoder's commands. */
#ifndef VPVR_DRIVER_CAPTURE_PLAN_H
#define VPVR_DRIVER_CAPTURE_PLAN_H

#include <vpvr/capture.h>

#include "chip/encoder.h"
#include "chip/noise_reduction.h"

#define VPVR_CAPTURE_SETTING_COUNT (VPVR_CAPTURE_VBI + 1)

/* The values given to vpvr_capture_set(). */
struct vpvr_capture_settings {
    enum vpvr_standard standard;
    bool unknown; /* a setting of a later version was among them */
    bool given[VPVR_CAPTURE_SETTING_COUNT];
    uint32_t value[VPVR_CAPTURE_SETTING_COUNT];
};

/* The settings, validated and with defaults filled in. */
struct vpvr_capture_plan {
    enum vpvr_stream stream;
    enum vpvr_multiplex multiplex;
    struct vpvr_video_format video;
    uint32_t audio;
    bool vbi;
    struct vpvr_filter_settings filters;
};

bool vpvr_capture_plan_make(struct vpvr_capture_plan *plan,
                            const struct vpvr_capture_settings *settings, struct vpvr_error *error);
/* The same from a capture's current settings. */
bool vpvr_capture_plan_of(const struct vpvr_capture *capture, struct vpvr_capture_plan *plan,
                          struct vpvr_error *error);
bool vpvr_capture_plan_send(const struct vpvr_capture_plan *plan, struct vpvr_driver *driver,
                            struct vpvr_error *error);

#endif
