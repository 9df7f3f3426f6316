/* SPDX-License-Identifier: MIT */
/* What the checks of system calls share. */
#ifndef VPVR_CHECK_AGENT_CALLS_CALLS_H
#define VPVR_CHECK_AGENT_CALLS_CALLS_H

#include "check/agent/capturing.h"
#include "check/agent/tv.h"

/* An ioctl that only asks, on a node that offers it. */
struct query {
    const char *node;
    const char *name;
    unsigned long request;
    size_t needed; /* how many leading words the caller must fill in */
    uint32_t words[3];
};

/* Calls `visit` for each query of this board, with its node open. */
void calls_for_each_query(void (*visit)(int node, const struct query *query));

/* The address at which mapped memory ends. A megabyte lies before it. */
uint8_t *calls_end_of_memory(void);

/* Gives bad pointers to the calls that pin a user's pages, and expects each to be refused. */
void calls_dma_from_bad_pointers(void);

#endif
