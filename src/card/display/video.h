/* SPDX-License-Identifier: MIT */
/* Fetches HM12 from decoder memory and scales it into the window. */
#ifndef VPVR_CARD_DISPLAY_VIDEO_H
#define VPVR_CARD_DISPLAY_VIDEO_H

#include "card/display/geometry.h"
#include "chip/filters.h"
#include "chip/standard.h"

/* How each column of the screen is made from a source row. */
struct vpvr_column_table {
    bool plain; /* unscaled, so the row can be copied */
    int16_t first[VPVR_TV_WIDTH];
    int8_t taps[VPVR_TV_WIDTH * VPVR_H_TAPS];
};

/* Tables derived from the scaler's registers and filter banks, cached until they change. */
struct vpvr_video_plan {
    struct vpvr_geometry geometry;
    struct vpvr_filter vertical[VPVR_VIDEO_PLANES];
    struct vpvr_column_table columns[VPVR_VIDEO_PLANES];
};

void vpvr_video_plan(const struct vpvr_card *card, const struct vpvr_filter banks[VPVR_BANKS],
                     struct vpvr_video_plan *plan);

/* Draws one plane of a field on these columns and lines, which lie in its picture and in `out`. */
void vpvr_video_draw(const struct vpvr_card *card, const struct vpvr_video_plan *plan,
                     uint32_t field, enum vpvr_video_plane plane, const uint8_t *buffer,
                     struct vpvr_span columns, struct vpvr_span lines,
                     const struct vpvr_picture *out);

#endif
