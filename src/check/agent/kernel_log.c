/* SPDX-License-Identifier: MIT */
/* Reads the kernel's log, and passes its warnings on to the host. */
#include <errno.h>
#include <stdlib.h>
#include <syslog.h>

#include "check/agent/host.h"
#include "check/agent/system.h"
#include "check/agent/v4l2.h"

/* A report from an interrupt handler can repeat faster than it is read. */
#define MAX_FORWARDED_LINES 20000
/* A driver that is unloaded would otherwise repeat one report for each of its buffers. */
#define DMA_API_REPORTS "3"

struct line {
    uint64_t number;
    uint32_t level;
    char record[8192];
    char *text;
};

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

uint32_t agent_kernel_said(const char *text)
{
    uint32_t said = 0;
    const int log = open_log();
    for (struct line line; next_line(log, &line);)
        said += strstr(line.text, text) != NULL;
    close(log);
    return said;
}

/* /dev/kmsg writes a newline or tab inside a record as "\x0a" or "\x09". */
static void unescape(char *text)
{
    char *to = text;
    for (; *text; text++) {
        const bool newline = vpvr_after(text, "\\x0a"), tab = vpvr_after(text, "\\x09");
        *to++ = newline ? '\n' : tab ? ' ' : *text;
        text += newline || tab ? strlen("x0a") : 0;
    }
    *to = '\0';
}

void agent_forward_log(void)
{
    static int log = -1;
    if (log < 0)
        log = open_log();
    /* First, so that the report which set a flag is in the log by the time that it is read. */
    const uint32_t taints = (uint32_t)VPVR_MAX(system_number("/proc/sys/kernel/tainted", ""), 0);
    uint32_t forwarded = 0;
    for (struct line line; forwarded < MAX_FORWARDED_LINES && next_line(log, &line);) {
        agent_state->first_log_line = line.number + 1;
        /* Linux 7.3 logs the line that opens a WARN() at a lower level than the rest. */
        if (line.level > LOG_WARNING && !strstr(line.text, "[ cut here ]"))
            continue;
        unescape(line.text);
        agent_tell(VPVR_CHECK_LOG, 0, line.text);
        forwarded++;
    }
    agent_tell(VPVR_CHECK_TAINTS, taints, "");
}

void agent_rearm_reports(void)
{
    system_write("/sys/kernel/debug/clear_warn_once", "1");
    system_write("/sys/kernel/debug/dma-api/num_errors", DMA_API_REPORTS);
}
