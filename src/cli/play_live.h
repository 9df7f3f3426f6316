/* SPDX-License-Identifier: MIT */
/* `play` in a window, under the control of its keys. */
#ifndef VPVR_CLI_PLAY_LIVE_H
#define VPVR_CLI_PLAY_LIVE_H

#include "cli/common/setup.h"
#include "cli/play_stream.h"

/* Runs a started playback, which has this speed, until it ends or the user quits. */
#ifdef VPVR_HAVE_SDL
bool cli_play_live(struct cli_setup *setup, struct cli_stream *stream,
                   struct vpvr_playback *playback, double speed, struct vpvr_error *error);
#else
#define cli_play_live(setup, stream, playback, speed, error)                                  \
    vpvr_fail(error, "this vpvr was built without SDL2, so it has no window; play to a file " \
                     "with -o FILE")
#endif

#endif
