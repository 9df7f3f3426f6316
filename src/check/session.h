/* SPDX-License-Identifier: MIT */
/* One boot of a guest, whose agent runs checks until they are done or the kernel is spoilt. */
#ifndef VPVR_CHECK_SESSION_H
#define VPVR_CHECK_SESSION_H

#include "check/suite.h"

/* Neighbouring checks that can share a boot. */
struct vpvr_batch {
    const struct vpvr_suite *suite;
    size_t next, end;      /* in the suite's checks */
    const char *directory; /* the guest's current directory, which has the agent */
    int abandon;           /* like the suite's `cancel` */
    char *hopeless;        /* for `finished` to take: why no further check is worth a boot */
    void (*finished)(struct vpvr_batch *batch, size_t index,
                     const struct vpvr_check_outcome *outcome);
};

#define VPVR_CHECK_AGENT "agent"

/* Finishes one check or more, and advances `next`. False if it could not test. */
bool vpvr_session_run(struct vpvr_batch *batch, struct vpvr_error *error);

#endif
