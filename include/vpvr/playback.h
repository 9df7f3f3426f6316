/* SPDX-License-Identifier: MIT */
/* Plays an MPEG program stream through the driver library. It needs a PVR-350. */
#ifndef VPVR_PLAYBACK_H
#define VPVR_PLAYBACK_H

#include <vpvr/driver.h>

/* Gives up to `capacity` more bytes of the stream. A size of 0 is its end. */
typedef bool vpvr_stream_reader(void *opaque, uint8_t *data, size_t capacity, size_t *size,
                                struct vpvr_error *error);

enum vpvr_playback_state {
    VPVR_PLAYBACK_WAITING, /* for the stream's first picture or audio */
    VPVR_PLAYBACK_PLAYING,
    VPVR_PLAYBACK_ENDED, /* the last picture has had its time, and stays on screen */
};

struct vpvr_playback;

/* Sets the TV standard and starts the decoder. */
VPVR_API struct vpvr_playback *vpvr_playback_start(struct vpvr_driver *driver,
                                                   enum vpvr_standard standard,
                                                   vpvr_stream_reader *read, void *opaque,
                                                   struct vpvr_error *error);
/* Stops on the picture being shown. */
VPVR_API void vpvr_playback_free(struct vpvr_playback *playback);

/* Feeds the card until the next TV frame starts, and tells what that frame shows. */
VPVR_API bool vpvr_playback_next_frame(struct vpvr_playback *playback,
                                       enum vpvr_playback_state *state, struct vpvr_error *error);

/* The pictures played so far. */
VPVR_API uint32_t vpvr_playback_pictures(const struct vpvr_playback *playback);

/* Scales the picture into a rectangle that lies on the screen. */
VPVR_API bool vpvr_playback_set_window(struct vpvr_playback *playback,
                                       const struct vpvr_rectangle *window,
                                       struct vpvr_error *error);

/* 1, 1.5, 2, or 1/n for n up to 255. It ends a pause. */
VPVR_API bool vpvr_playback_set_speed(struct vpvr_playback *playback, double speed,
                                      struct vpvr_error *error);
VPVR_API bool vpvr_playback_pause(struct vpvr_playback *playback, struct vpvr_error *error);
/* Shows the next picture, and pauses on it. */
VPVR_API bool vpvr_playback_step(struct vpvr_playback *playback, struct vpvr_error *error);

#endif
