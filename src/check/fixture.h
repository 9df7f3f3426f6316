/* SPDX-License-Identifier: MIT */
/* The card under a check, with its signal and its TV, and what the agent may ask of them. */
#ifndef VPVR_CHECK_FIXTURE_H
#define VPVR_CHECK_FIXTURE_H

#include <vpvr/card.h>

#include "check/protocol.h"

struct vpvr_fixture {
    struct vpvr_card *card;
    struct vpvr_input *input;
    struct vpvr_vbi_line lines[VPVR_CHECK_VBI_LINES];
    struct vpvr_tv_log tv;
};

/* It must stay where it is. After a failure there is nothing to close. */
bool vpvr_fixture_open(struct vpvr_fixture *fixture, const struct vpvr_card_settings *settings,
                       struct vpvr_error *error);
void vpvr_fixture_close(struct vpvr_fixture *fixture);

/* Carries out a message that has an answer, which must be zeroed. Its files are in `directory`. */
void vpvr_fixture_serve(struct vpvr_fixture *fixture, const char *directory,
                        const struct vpvr_check_message *message, struct vpvr_check_answer *answer);

/* Undoes what a check has asked for. */
void vpvr_fixture_reset(struct vpvr_fixture *fixture);

#endif
