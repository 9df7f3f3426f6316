/* Reads what the kernel has logged during a check. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <syslog.h>

#include "vm/check/agent/host.h"
#include "vm/check/agent/v4l2.h"

#define MAX_REPORTED_LINES 100

struct line {
    uint64_t number;
    uint32_t level;
    char record[8192];
    const char *text;
};

/* Warnings that tell of a slow host, not of the driver. */
static const char *const of_no_concern[] = {
    "hrtimer: interrupt took", "RT throttling",   "failed to sync to decoder", "hogged CPU",
    "taints kernel",           "tainting kernel",
};

static const char *const fatal[] = {"WARNING:", "BUG:", "Oops", "Call Trace:", "nobody cared"};

static bool holds_any(const char *text, const char *const *words, size_t count)
{
    while (count--)
        if (strstr(text, words[count]))
            return true;
    return false;
}

static int open_log(void)
{
    return agent_open("/dev/kmsg", O_RDONLY | O_NONBLOCK);
}

/* A record is "LEVEL,NUMBER,...;TEXT" and a newline. Those before this check are passed over. */
static bool next_line(int log, struct line *line)
{
    for (;;) {
        const ssize_t length = read(log, line->record, sizeof line->record - 1);
        if (length < 0 && errno == EPIPE)
            continue;
        if (length <= 0)
            return false;
        line->record[length] = '\0';
        line->record[strcspn(line->record, "\n")] = '\0';
        char *rest;
        line->level = LOG_PRI(strtoul(line->record, &rest, 10));
        line->number = strtoull(rest + 1, &rest, 10);
        line->text = rest + strcspn(rest, ";") + 1;
        if (line->number >= agent_state->first_log_line)
            return true;
    }
}

uint64_t agent_log_end(void)
{
    uint64_t end = agent_state->first_log_line;
    const int log = open_log();
    for (struct line line; next_line(log, &line);)
        end = line.number + 1;
    close(log);
    return end;
}

bool agent_kernel_said(const char *text)
{
    bool said = false;
    const int log = open_log();
    for (struct line line; !said && next_line(log, &line);)
        said = strstr(line.text, text) != NULL;
    close(log);
    return said;
}

static bool is_expected(const char *text)
{
    for (uint32_t i = 0; i < agent_state->allowed_count; i++)
        if (strstr(text, agent_state->allowed[i]))
            return true;
    return holds_any(text, of_no_concern, VPVR_COUNT(of_no_concern));
}

bool agent_judge_log(void)
{
    bool sound = true;
    uint32_t reported = 0;
    const int log = open_log();
    for (struct line line; next_line(log, &line);) {
        agent_state->first_log_line = line.number + 1;
        sound &= line.level > LOG_WARNING || !holds_any(line.text, fatal, VPVR_COUNT(fatal));
        if (line.level > LOG_WARNING || is_expected(line.text) || reported++ >= MAX_REPORTED_LINES)
            continue;
        agent_note("kernel: %s", line.text);
        if (agent_state->result != VPVR_CHECK_FAILED && !strstr(line.text, "cut here")) {
            agent_state->result = VPVR_CHECK_FAILED;
            snprintf(agent_state->why, sizeof agent_state->why, "the kernel warned: %s", line.text);
        }
    }
    close(log);
    return sound;
}
