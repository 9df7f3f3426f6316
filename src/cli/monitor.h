/* SPDX-License-Identifier: MIT */
/* A window on the desktop that shows the TV output, with its audio, in real time. */
#ifndef VPVR_CLI_MONITOR_H
#define VPVR_CLI_MONITOR_H

#include <vpvr/card.h>

#define CLI_MONITOR_KEYS                                      \
    "  Space       pause or go on       Down or [   slower\n" \
    "  Right or .  step one picture     Up or ]     faster\n" \
    "  F           full screen          Q or Esc    quit"

enum cli_request {
    CLI_REQUEST_NONE,
    CLI_REQUEST_PAUSE,
    CLI_REQUEST_STEP,
    CLI_REQUEST_SLOWER,
    CLI_REQUEST_FASTER,
    CLI_REQUEST_QUIT,
};

struct cli_monitor;

/* `aspect` is the picture's width over its height. */
struct cli_monitor *cli_monitor_open(enum vpvr_standard standard, double aspect,
                                     struct vpvr_error *error);
void cli_monitor_close(struct cli_monitor *monitor);

void cli_monitor_set_title(struct cli_monitor *monitor, const char *title);

/* Waits until the frame is due: by the audio device's clock, or without one by the wall's. */
void cli_monitor_show(struct cli_monitor *monitor, const struct vpvr_tv_frame *frame);

/* The user's next request, without waiting. Call it often: it keeps the window alive. */
enum cli_request cli_monitor_poll(struct cli_monitor *monitor);

#endif
