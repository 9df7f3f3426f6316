/* SPDX-License-Identifier: MIT */
/* Looks for damage and unplayable video in the bytes that `play` sends, with the reader of `info`.
 */
#ifndef VPVR_CLI_PLAY_SCAN_H
#define VPVR_CLI_PLAY_SCAN_H

#include <vpvr/common.h>

struct cli_scan;

struct cli_scan *cli_scan_start(const char *name, struct vpvr_error *error);
void cli_scan_add(struct cli_scan *scan, const uint8_t *data, size_t size);

/* Ends the scan and warns of what it found. Unless the stream is `whole`, its end is no damage. */
void cli_scan_report(struct cli_scan *scan, bool whole);
void cli_scan_free(struct cli_scan *scan);

#endif
