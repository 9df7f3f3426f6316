/* SPDX-License-Identifier: MIT */
#include "cli/play_live.h"

#include <stdlib.h>

#include "base/error.h"
#include "cli/common/interrupt.h"
#include "media/output/sdl_window.h"

static const double speeds[] = {1.0 / 16, 1.0 / 8, 1.0 / 4, 1.0 / 2, 1, 1.5, 2};

struct viewer {
    struct vpvr_sdl_window *window;
    struct vpvr_playback *playback;
    const char *name;
    enum vpvr_playback_state state;
    double speed;
    bool paused;
    bool quit;
};

static void show(void *opaque, const struct vpvr_tv_frame *frame)
{
    struct viewer *viewer = opaque;
    if (viewer->state == VPVR_PLAYBACK_PLAYING)
        vpvr_sdl_window_show(viewer->window, frame);
}

/* While playback waits for a pipe, the window answers only the quit key. */
static bool keep_waiting(void *opaque)
{
    struct viewer *viewer = opaque;
    viewer->quit |= vpvr_sdl_window_poll(viewer->window) == VPVR_SDL_QUIT;
    return !viewer->quit;
}

static void update_title(const struct viewer *viewer)
{
    char *title = viewer->paused       ? vpvr_format("%s (paused) - vpvr", viewer->name)
                  : viewer->speed != 1 ? vpvr_format("%s (%gx) - vpvr", viewer->name, viewer->speed)
                                       : vpvr_format("%s - vpvr", viewer->name);
    vpvr_sdl_window_set_title(viewer->window, title);
    free(title);
}

static double faster(double speed)
{
    for (size_t i = 0; i < VPVR_COUNT(speeds); i++)
        if (speeds[i] > speed)
            return speeds[i];
    return speed;
}

static double slower(double speed)
{
    for (size_t i = VPVR_COUNT(speeds); i-- > 0;)
        if (speeds[i] < speed)
            return speeds[i];
    return speed;
}

static bool run_at(struct viewer *viewer, double speed, struct vpvr_error *error)
{
    viewer->speed = speed;
    viewer->paused = false;
    return vpvr_playback_set_speed(viewer->playback, speed, error);
}

static bool handle_request(struct viewer *viewer, enum vpvr_sdl_request request,
                           struct vpvr_error *error)
{
    switch (request) {
    case VPVR_SDL_PAUSE:
        if (viewer->paused)
            return run_at(viewer, viewer->speed, error);
        viewer->paused = true;
        return vpvr_playback_pause(viewer->playback, error);
    case VPVR_SDL_STEP:
        viewer->paused = true;
        return vpvr_playback_step(viewer->playback, error);
    case VPVR_SDL_SLOWER:
        return run_at(viewer, slower(viewer->speed), error);
    case VPVR_SDL_FASTER:
        return run_at(viewer, faster(viewer->speed), error);
    case VPVR_SDL_QUIT:
        viewer->quit = true;
        break;
    case VPVR_SDL_NONE:
        break;
    }
    return true;
}

static bool run(struct viewer *viewer, struct vpvr_error *error)
{
    update_title(viewer);
    while (viewer->state != VPVR_PLAYBACK_ENDED && !viewer->quit && !cli_interrupted()) {
        enum vpvr_playback_state state;
        if (!vpvr_playback_next_frame(viewer->playback, &state, error))
            return false;
        viewer->state = state;
        /* One request a frame, so that each step is seen. */
        const enum vpvr_sdl_request request = vpvr_sdl_window_poll(viewer->window);
        if (!handle_request(viewer, request, error))
            return false;
        if (request != VPVR_SDL_NONE)
            update_title(viewer);
    }
    return true;
}

bool cli_play_live(struct cli_setup *setup, struct cli_stream *stream,
                   struct vpvr_playback *playback, double speed, struct vpvr_error *error)
{
    struct vpvr_error warning = {0};
    struct viewer viewer = {
        .window = vpvr_sdl_window_open(setup->standard, cli_stream_aspect(stream), &warning, error),
        .playback = playback,
        .name = stream->name,
        .state = VPVR_PLAYBACK_WAITING,
        .speed = speed,
    };
    if (!viewer.window)
        return false;
    if (warning.text[0])
        cli_say("warning: %s", warning.text);
    stream->keep_waiting = keep_waiting;
    stream->opaque = &viewer;
    cli_setup_watch(setup, show, &viewer);

    const bool ok = run(&viewer, error);

    cli_setup_watch(setup, NULL, NULL);
    stream->keep_waiting = NULL;
    stream->opaque = NULL;
    vpvr_sdl_window_close(viewer.window);
    return ok;
}
