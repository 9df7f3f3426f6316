/* SPDX-License-Identifier: MIT */
/* What the display's registers mean: which source samples go where on the screen. */
#ifndef VPVR_CARD_DISPLAY_GEOMETRY_H
#define VPVR_CARD_DISPLAY_GEOMETRY_H

#include <vpvr/card.h>

enum vpvr_video_plane {
    VPVR_LUMA,
    VPVR_CHROMA,
    VPVR_VIDEO_PLANES
};

/* The screen's columns of one plane, or the lines of one field, from `first` to before `end`. */
struct vpvr_span {
    int32_t first;
    int32_t end;
};

/* One direction of one plane. Positions count source samples, where VPVR_SCALER_ONE is one. */
struct vpvr_axis {
    struct vpvr_span window;
    struct vpvr_span picture; /* the part of the window that this plane fills */
    int64_t start;            /* the position under picture.first */
    int64_t step;
    int64_t low; /* outside these samples the edge repeats */
    int64_t high;
};

/* Sample n of the axis is row `index + n * skip` of the buffer. */
struct vpvr_lines {
    struct vpvr_axis axis;
    int32_t index;
    int32_t skip;
};

/* Its spans may reach off the screen. */
struct vpvr_geometry {
    bool has_zero; /* a size, master value or line skip is 0, so only the windows are set */
    struct vpvr_axis columns[VPVR_VIDEO_PLANES];
    struct vpvr_lines lines[2][VPVR_VIDEO_PLANES]; /* by field */
};

void vpvr_geometry_read(const struct vpvr_card *card, struct vpvr_geometry *geometry);

/* The start of a field's plane. NULL unless all that the geometry reads of it is memory. */
const uint8_t *vpvr_geometry_buffer(const struct vpvr_card *card,
                                    const struct vpvr_geometry *geometry, uint32_t field,
                                    enum vpvr_video_plane plane);

#endif
