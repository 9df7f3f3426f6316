/* SPDX-License-Identifier: MIT */
/* stdio drops data if a write is interrupted or would block. These streams wait instead. */
#ifndef VPVR_CLI_COMMON_STREAMS_H
#define VPVR_CLI_COMMON_STREAMS_H

/* Replaces stdout and stderr. */
void cli_streams_open(void);
/* The errno of a write to stdout that has failed, or 0. */
int cli_streams_flush(void);

#endif
