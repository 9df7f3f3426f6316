/* SPDX-License-Identifier: MIT */
/* The agent's line to the host, and what a check shares with the process that runs it. */
#ifndef VPVR_CHECK_AGENT_HOST_H
#define VPVR_CHECK_AGENT_HOST_H

#include "check/agent/agent.h"

struct agent_state {
    enum vpvr_board board;
    enum vpvr_standard standard;
    uint32_t slowness; /* the factor by which timeouts are stretched */
    uint32_t seed;
    bool wants_coverage;
    uint32_t files;

    /* Of the current check. */
    enum vpvr_check_result result;
    char why[sizeof((struct vpvr_check_message *)0)->text];
    uint64_t first_log_line;
    bool ends_boot;
};

/* In memory that outlives the check's process. */
extern struct agent_state *agent_state;

void agent_tell(enum vpvr_check_message_kind kind, uint32_t number, const char *text);

/* The answer lasts until the next call. */
const struct vpvr_check_answer *agent_ask(enum vpvr_check_message_kind kind, uint32_t number,
                                          const char *text);

/* Asks with this data as the message's file. */
const struct vpvr_check_answer *agent_send_file(enum vpvr_check_message_kind kind,
                                                const struct vpvr_buffer *data, const char *text);

/* Sends the line counts so far, if the host wants them. */
void agent_save_coverage(void);

/* Sends the kernel's warnings since the last call, and its taint flags. */
void agent_forward_log(void);

/* Lets the kernel repeat what it reports only once, so that an old fault cannot hide a new one. */
void agent_rearm_reports(void);

#endif
