/* SPDX-License-Identifier: MIT */
/* Ctrl-C, SIGTERM and SIGHUP, for commands that finish their output before they end. */
#ifndef VPVR_CLI_COMMON_INTERRUPT_H
#define VPVR_CLI_COMMON_INTERRUPT_H

#include <vpvr/signal.h>

/*
 * From now on a signal sets cli_interrupted(), and ends a wait for `input`, which may be NULL.
 * An ignored SIGHUP, as under nohup, stays ignored.
 */
void cli_catch_interrupts(struct vpvr_input *input);

/* The same for any other wait. `cancel` runs in the signal handler. */
void cli_catch_interrupts_with(void (*cancel)(void *waiter), void *waiter);

/*
 * The same for poll(): returns a descriptor that receives each signal's number as a byte, or -1.
 * With `runs_guest`, every ignored signal stays ignored, and cli_interrupted() keeps the first.
 */
int cli_catch_interrupts_in_pipe(bool runs_guest, struct vpvr_error *error);

/* The latest signal, or 0. */
int cli_interrupted(void);

#endif
