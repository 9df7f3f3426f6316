/* SPDX-License-Identifier: MIT */
/* Runs v4l2-compliance, and sends each of its failures to the host as a report. */
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "check/agent/calls/calls.h"
#include "check/agent/host.h"

#define LINE_SIZE 400

/* Returns whether it got to its totals. */
static bool run_on(const char *path, const char *options)
{
    char *command =
        vpvr_format("v4l2-compliance --color=never %s %s 2>&1 </dev/null", options, path);
    FILE *output = popen(command, "re");
    free(command);
    agent_expect(output, "cannot run a shell");
    bool finished = false;
    char line[LINE_SIZE], cause[LINE_SIZE] = "";
    while (fgets(line, sizeof line, output)) {
        line[strcspn(line, "\n")] = '\0';
        const char *text = line + strspn(line, " \t"), *test = vpvr_after(text, "test ");
        finished |= vpvr_after(text, "Total") != NULL;
        if (!*cause && vpvr_after(text, "fail: "))
            snprintf(cause, sizeof cause, "%s", text);
        if (test && vpvr_ends_with(test, ": FAIL")) {
            char *report = vpvr_format("v4l2-compliance: %.*s on %s\n%s",
                                       (int)(strlen(test) - strlen(": FAIL")), test, path, cause);
            agent_tell(VPVR_CHECK_REPORT, 0, report);
            free(report);
        }
        if (test)
            *cause = '\0';
    }
    pclose(output);
    return finished;
}

void check_v4l2_compliance(void)
{
    /* The other capture nodes share their ioctls with these, and the controls take long. */
    static const struct {
        const char *path, *options;
    } nodes[] = {
        {NODE_MPEG, "--streaming=5 -d"},
        {NODE_RADIO, "-r"},
        {NODE_MPEG_OUT, "-d"},
    };
    if (system("command -v v4l2-compliance >/dev/null") != 0) /* NOLINT(cert-env33-c) */
        agent_skip("v4l2-compliance is not installed");
    agent_end_boot();
    agent_allow(""); /* it asks for every extreme, and the card and the driver remark on many */
    for (size_t i = 0; i < VPVR_COUNT(nodes); i++)
        if (access(nodes[i].path, F_OK) == 0)
            agent_expect(run_on(nodes[i].path, nodes[i].options),
                         "v4l2-compliance did not finish on %s", nodes[i].path);
}
