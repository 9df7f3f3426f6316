/* SPDX-License-Identifier: MIT */
/* Writes results as TAP. It is a stored format: baseline.c reads it back in later releases. */
#ifndef VPVR_CHECK_TAP_H
#define VPVR_CHECK_TAP_H

#include <stdio.h>

#include "check/results.h"

/* Comments that a baseline is read from. A guest's text is indented, so it cannot pose as one. */
#define VPVR_TAP_SIGNATURE "signature: "
#define VPVR_TAP_OWN_RESULT "own result: "
#define VPVR_TAP_ABOUT "It checks: "

/* What follows VPVR_TAP_OWN_RESULT, by enum vpvr_check_result. */
extern const char *const vpvr_tap_result_names[VPVR_CHECK_SKIPPED + 1];

void vpvr_tap_begin(FILE *out, size_t count, const char *board, const char *release);
void vpvr_tap_result(FILE *out, size_t number, const struct vpvr_result *result);
void vpvr_tap_bail_out(FILE *out, const char *why);

/* Prints each line of the text after the prefix, with its control characters hidden. */
void vpvr_tap_comment(FILE *out, const char *prefix, const char *text);

#endif
