/* The agent's line to the host, and what a check shares with the process that runs it. */
#ifndef VPVR_VM_CHECK_AGENT_HOST_H
#define VPVR_VM_CHECK_AGENT_HOST_H

#include "vm/check/agent/agent.h"

#define AGENT_MAX_ALLOWED 16

struct agent_state {
    enum vpvr_board board;
    uint32_t files;

    /* Of the current check. */
    enum vpvr_check_result result;
    char why[sizeof((struct vpvr_check_message *)0)->text];
    char allowed[AGENT_MAX_ALLOWED][128];
    uint32_t allowed_count;
    uint64_t first_log_line;
};

/* In memory that outlives the check's process. */
extern struct agent_state *agent_state;

void agent_tell(enum vpvr_check_message_kind kind, uint32_t number, const char *text);

/* The number of the kernel's next log line. */
uint64_t agent_log_end(void);

/*
 * Fails the check for what the kernel has warned of, and reports those lines. False if the kernel
 * can no longer be trusted.
 */
bool agent_judge_log(void);

#endif
