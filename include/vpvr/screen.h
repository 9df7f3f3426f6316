/* SPDX-License-Identifier: MIT */
/* Shows raw pictures and sets the video scaler through the driver library. It needs a PVR-350. */
#ifndef VPVR_SCREEN_H
#define VPVR_SCREEN_H

#include <vpvr/driver.h>

/* Sets the standard of the TV output. This undoes vpvr_screen_scale(). */
VPVR_API bool vpvr_screen_set_standard(struct vpvr_driver *driver, enum vpvr_standard standard,
                                       struct vpvr_error *error);

/*
 * Scales part of the picture into a window, until playback sets the scaler again. The source lies
 * within 720x576 and starts on an even row. The window lies on the screen, and is at least a
 * quarter as wide and high. The two fields of an `interlaced` picture are kept apart.
 */
VPVR_API bool vpvr_screen_scale(struct vpvr_driver *driver, const struct vpvr_rectangle *source,
                                const struct vpvr_rectangle *window, bool interlaced,
                                struct vpvr_error *error);

/*
 * Sends a 4:2:0 picture of up to 720x576 by DMA, waits for the next TV frame to start, and shows
 * it from then on. Nothing may be playing.
 */
VPVR_API bool vpvr_screen_show(struct vpvr_driver *driver, const struct vpvr_picture *picture,
                               struct vpvr_error *error);

#endif
