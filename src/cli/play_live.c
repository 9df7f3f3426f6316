/* SPDX-License-Identifier: MIT */
#include "cli/play_live.h"

#include <stdlib.h>

#include "base/error.h"
#include "cli/common/interrupt.h"
#include "cli/monitor.h"

static const double speeds[] = {1.0 / 16, 1.0 / 8, 1.0 / 4, 1.0 / 2, 1, 1.5, 2};

struct viewer {
    struct cli_monitor *monitor;
    struct vpvr_playback *playback;
    const char *name;
    enum vpvr_playback_state state;
    double speed;
    bool paused;
    bool leaving;
};

static void show(void *opaque, const struct vpvr_tv_frame *frame)
{
    struct viewer *viewer = opaque;
    if (viewer->state == VPVR_PLAYBACK_PLAYING)
        cli_monitor_show(viewer->monitor, frame);
}

/* While a pipe holds the card up, the only thing to do is quit. */
static bool keep_waiting(void *opaque)
{
    struct viewer *viewer = opaque;
    viewer->leaving |= cli_monitor_poll(viewer->monitor) == CLI_REQUEST_QUIT;
    return !viewer->leaving;
}

static void update_title(const struct viewer *viewer)
{
    char *title = viewer->paused       ? vpvr_format("%s (paused) - vpvr", viewer->name)
                  : viewer->speed != 1 ? vpvr_format("%s (%gx) - vpvr", viewer->name, viewer->speed)
                                       : vpvr_format("%s - vpvr", viewer->name);
    cli_monitor_set_title(viewer->monitor, title);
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

static bool obey(struct viewer *viewer, enum cli_request request, struct vpvr_error *error)
{
    switch (request) {
    case CLI_REQUEST_PAUSE:
        if (viewer->paused)
            return run_at(viewer, viewer->speed, error);
        viewer->paused = true;
        return vpvr_playback_pause(viewer->playback, error);
    case CLI_REQUEST_STEP:
        viewer->paused = true;
        return vpvr_playback_step(viewer->playback, error);
    case CLI_REQUEST_SLOWER:
        return run_at(viewer, slower(viewer->speed), error);
    case CLI_REQUEST_FASTER:
        return run_at(viewer, faster(viewer->speed), error);
    case CLI_REQUEST_QUIT:
        viewer->leaving = true;
        break;
    case CLI_REQUEST_NONE:
        break;
    }
    return true;
}

static bool run(struct viewer *viewer, struct vpvr_error *error)
{
    update_title(viewer);
    while (viewer->state != VPVR_PLAYBACK_ENDED && !viewer->leaving && !cli_interrupted()) {
        enum vpvr_playback_state state;
        if (!vpvr_playback_next_frame(viewer->playback, &state, error))
            return false;
        viewer->state = state;
        /* One request a frame, so that each step is seen. */
        const enum cli_request request = cli_monitor_poll(viewer->monitor);
        if (!obey(viewer, request, error))
            return false;
        if (request != CLI_REQUEST_NONE)
            update_title(viewer);
    }
    return true;
}

bool cli_play_live(struct cli_setup *setup, struct cli_stream *stream,
                   struct vpvr_playback *playback, double speed, struct vpvr_error *error)
{
    struct viewer viewer = {
        .monitor = cli_monitor_open(setup->standard, cli_stream_aspect(stream), error),
        .playback = playback,
        .name = stream->name,
        .state = VPVR_PLAYBACK_WAITING,
        .speed = speed,
    };
    if (!viewer.monitor)
        return false;
    stream->keep_waiting = keep_waiting;
    stream->opaque = &viewer;
    cli_setup_watch(setup, show, &viewer);

    const bool ok = run(&viewer, error);

    cli_setup_watch(setup, NULL, NULL);
    stream->keep_waiting = NULL;
    stream->opaque = NULL;
    cli_monitor_close(viewer.monitor);
    return ok;
}
