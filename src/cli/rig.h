/* A card with everything that the CARD options plug into it. */
#ifndef VPVR_CLI_RIG_H
#define VPVR_CLI_RIG_H

#include <vpvr/card.h>

#include "cli/options.h"

/* Start from all zeros. */
struct cli_rig {
    struct {
        const char *board;
        const char *standard;
        const char *input;
    } given;
    struct cli_option options[16];

    enum vpvr_board board;
    enum vpvr_standard standard; /* a command may set its own default before opening */
    struct vpvr_input *input;
    struct vpvr_card *card;
};

/* For cli_syntax.card_options. */
const struct cli_option *cli_rig_options(struct cli_rig *rig);

/* Exits on wrong usage. After a failure there is nothing to close. */
bool cli_rig_open(struct cli_rig *rig, struct vpvr_error *error);

/* Frees the card and finishes its outputs. False if one of them failed. */
bool cli_rig_close(struct cli_rig *rig, struct vpvr_error *error);

#endif
