/* SPDX-License-Identifier: MIT */
/* What the program needs of an input beyond <vpvr/signal.h>. */
#ifndef VPVR_MEDIA_INPUT_INPUT_H
#define VPVR_MEDIA_INPUT_INPUT_H

#include <vpvr/signal.h>

/*
 * Ends a pipe as if its writer had closed it, so that no read waits any more. Other inputs never
 * stall, and play on. Safe in any thread and in a signal handler.
 */
void vpvr_input_cancel(struct vpvr_input *input);

/* The test signal for a board's unit, counted from 0. */
struct vpvr_input *vpvr_input_open_test(uint32_t unit);

/* The first caption's frame number, if it is over ten minutes in; otherwise 0. */
uint64_t vpvr_input_late_captions(const struct vpvr_input *input);

#endif
