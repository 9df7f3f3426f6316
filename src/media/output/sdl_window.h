/* SPDX-License-Identifier: MIT */
/* A window on the desktop that shows the TV output, with its audio, in real time. */
#ifndef VPVR_MEDIA_OUTPUT_SDL_WINDOW_H
#define VPVR_MEDIA_OUTPUT_SDL_WINDOW_H

#include <vpvr/signal.h>

#define VPVR_SDL_KEYS                                         \
    "  Space       pause or go on       Down or [   slower\n" \
    "  Right or .  step one picture     Up or ]     faster\n" \
    "  F           full screen          Q or Esc    quit"

enum vpvr_sdl_request {
    VPVR_SDL_NONE,
    VPVR_SDL_PAUSE,
    VPVR_SDL_STEP,
    VPVR_SDL_SLOWER,
    VPVR_SDL_FASTER,
    VPVR_SDL_QUIT,
};

struct vpvr_sdl_window;

/* `aspect` is the picture's width over its height. Sets `warning` if it has no audio. */
struct vpvr_sdl_window *vpvr_sdl_window_open(enum vpvr_standard standard, double aspect,
                                             struct vpvr_error *warning, struct vpvr_error *error);
void vpvr_sdl_window_close(struct vpvr_sdl_window *window);

void vpvr_sdl_window_set_title(struct vpvr_sdl_window *window, const char *title);

/* Waits until the frame is due: by the audio device's clock, or without one by the wall's. */
void vpvr_sdl_window_show(struct vpvr_sdl_window *window, const struct vpvr_tv_frame *frame);

/* The user's next request, without waiting. Call it often: it keeps the window alive. */
enum vpvr_sdl_request vpvr_sdl_window_poll(struct vpvr_sdl_window *window);

#endif
