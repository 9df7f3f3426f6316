/* SPDX-License-Identifier: MIT */
/* From two rectangles to the scaler's registers, for our firmware and the driver library. */
#ifndef VPVR_CHIP_SCALER_H
#define VPVR_CHIP_SCALER_H

#include "chip/display.h"
#include "chip/filters.h"

enum vpvr_shown_lines {
    VPVR_SHOW_INTERLACED,  /* each TV field from its own field of the picture */
    VPVR_SHOW_PROGRESSIVE, /* both from the whole picture */
    VPVR_SHOW_TOP_FIELD,   /* both from one field */
    VPVR_SHOW_BOTTOM_FIELD,
};

struct vpvr_scaling {
    struct vpvr_rectangle source; /* within 720x576, from an even row */
    struct vpvr_rectangle window; /* on the screen */
    enum vpvr_shown_lines lines;
    enum vpvr_standard standard;
};

/* How to reach the registers: directly in the card, or over the bus in the driver. */
struct vpvr_scaler_port {
    void *opaque;
    void (*write)(void *opaque, uint32_t offset, uint32_t value);
    void (*load_filter)(void *opaque, enum vpvr_bank bank, uint32_t number);
};

/* Whether a rectangle is not empty and lies in an area that starts at 0,0. */
bool vpvr_rectangle_within(const struct vpvr_rectangle *rectangle, int32_t width, int32_t height);

void vpvr_scaler_set(const struct vpvr_scaler_port *port, const struct vpvr_scaling *scaling);

#endif
