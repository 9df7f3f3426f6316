/* SPDX-License-Identifier: MIT */
/* Ctrl-C, SIGTERM and SIGHUP, for commands that finish their output before they end. */
#ifndef VPVR_CLI_COMMON_INTERRUPT_H
#define VPVR_CLI_COMMON_INTERRUPT_H

#include <vpvr/signal.h>

/* From now on a signal only sets a flag, and ends a wait for this input, which may be NULL. */
void cli_catch_interrupts(struct vpvr_input *input);

/* The same for any other wait. `cancel` runs in the signal handler. */
void cli_catch_interrupts_with(void (*cancel)(void *waiter), void *waiter);

/* The signal that came, or 0. */
int cli_interrupted(void);

#endif
