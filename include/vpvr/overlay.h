/* SPDX-License-Identifier: MIT */
/* Draws on the on-screen display through the driver library. It needs a PVR-350. */
#ifndef VPVR_OVERLAY_H
#define VPVR_OVERLAY_H

#include <vpvr/driver.h>

/* A screenful of OSD pixels. A card has room for one. */
struct vpvr_overlay;

/* Switches the OSD on, wholly transparent. The standard is that of the TV output. */
VPVR_API struct vpvr_overlay *vpvr_overlay_open(struct vpvr_driver *driver,
                                                enum vpvr_standard standard,
                                                enum vpvr_osd_format format,
                                                struct vpvr_error *error);
/* Switches the OSD off. */
VPVR_API void vpvr_overlay_close(struct vpvr_overlay *overlay);

/*
 * Replaces an area with a picture of that size, of which the part off the screen is left out.
 * A pixel is four bytes: red, green, blue and straight alpha. Rows are `stride` bytes apart.
 */
VPVR_API bool vpvr_overlay_draw(struct vpvr_overlay *overlay, const struct vpvr_rectangle *area,
                                const uint8_t *rgba, ptrdiff_t stride, struct vpvr_error *error);

/* Replaces an area with one colour, 0xAARRGGBB, using the blitter. */
VPVR_API bool vpvr_overlay_fill(struct vpvr_overlay *overlay, const struct vpvr_rectangle *area,
                                uint32_t argb, struct vpvr_error *error);

/* Fades everything, from 255 (as drawn, and at first) to 0 (invisible). */
VPVR_API bool vpvr_overlay_set_alpha(struct vpvr_overlay *overlay, uint8_t alpha,
                                     struct vpvr_error *error);

#endif
