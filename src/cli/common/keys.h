/* SPDX-License-Identifier: MIT */
/* --keys: a file or FIFO whose lines press keys of the remote control. */
#ifndef VPVR_CLI_COMMON_KEYS_H
#define VPVR_CLI_COMMON_KEYS_H

#include <vpvr/card.h>

struct cli_keys;

/* Fails if a line that is already there names no key. The path must outlive the result. */
struct cli_keys *cli_keys_open(const char *path, struct vpvr_error *error);
void cli_keys_close(struct cli_keys *keys);

/* Gives the card the keys that have come. It never blocks, and is cheap to call often. */
void cli_keys_send(struct cli_keys *keys, struct vpvr_card *card);

#endif
