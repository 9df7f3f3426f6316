/* SPDX-License-Identifier: MIT */
/* The two halves of `vpvr hm12`. */
#ifndef VPVR_CLI_HM12_H
#define VPVR_CLI_HM12_H

#include "media/input/frame_source.h"

struct cli_hm12_job {
    const char *input;
    const char *output;
    const char *no_resync;
    struct vpvr_frame_size size; /* zeros without --size */
};

bool cli_hm12_decode(const struct cli_hm12_job *job, struct vpvr_error *error);
bool cli_hm12_encode(const struct cli_hm12_job *job, struct vpvr_error *error);

#endif
