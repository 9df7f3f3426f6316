/* SPDX-License-Identifier: MIT */
/* Usage: agent BOARD STANDARD SEED COVERAGE CHECK... Runs each check in a process of its own. */
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "base/clock.h"
#include "base/error.h"
#include "check/agent/host.h"
#include "check/agent/resources.h"
#include "check/agent/v4l2.h"

#define USUAL_TIMEOUT 20 /* seconds */
#define MAX_PROCESSES 100

static const struct check {
    const char *name;
    void (*run)(void);
} checks[] = {
#define CHECK(name, function, needs, about) {name, function},
#include "check/checks.def"
    {0},
};

enum vpvr_board agent_board(void)
{
    return agent_state->board;
}

enum vpvr_standard agent_standard(void)
{
    return agent_state->standard;
}

enum vpvr_standard agent_other_standard(void)
{
    return agent_standard() == VPVR_STANDARD_PAL ? VPVR_STANDARD_NTSC : VPVR_STANDARD_PAL;
}

#define SET_RESULT(outcome)                                                  \
    va_list arguments;                                                       \
    va_start(arguments, format);                                             \
    vsnprintf(agent_state->why, sizeof agent_state->why, format, arguments); \
    va_end(arguments);                                                       \
    agent_state->result = (outcome)

void agent_fail(const char *format, ...)
{
    SET_RESULT(VPVR_CHECK_FAILED);
    _exit(EXIT_SUCCESS);
}

void agent_known_fault(const char *format, ...)
{
    SET_RESULT(VPVR_CHECK_KNOWN);
}

void agent_skip(const char *format, ...)
{
    SET_RESULT(VPVR_CHECK_SKIPPED);
    _exit(EXIT_SUCCESS);
}

void agent_judge_errno(ssize_t result, int wanted, const char *format, ...)
{
    const int found = errno;
    if (result < 0 && found == wanted)
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *what = vpvr_vformat(format, arguments);
    va_end(arguments);
    agent_fail("%s should fail with %s, but %s%s", what, strerrorname_np(wanted),
               result < 0 ? "fails with " : "succeeds", result < 0 ? strerrorname_np(found) : "");
}

void agent_run(const char *format, ...)
{
    char command[512], output[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);

    char *line = vpvr_format("exec 2>&1 </dev/null; %s", command);
    FILE *pipe = popen(line, "re");
    free(line);
    agent_expect(pipe, "cannot run a shell: %s", strerror(errno));
    output[fread(output, 1, sizeof output - 1, pipe)] = '\0';
    while (fgetc(pipe) != EOF)
        continue;
    output[strcspn(output, "\n")] = '\0';
    agent_expect(pclose(pipe) == 0, "'%s' failed: %s", command, output);
}

double agent_time(void)
{
    return (double)vpvr_wall_time() / VPVR_SECOND;
}

int32_t agent_timeout(void)
{
    return USUAL_TIMEOUT * (int32_t)agent_state->slowness;
}

static void report_hang(pid_t child)
{
    /* The check may have started processes of its own. */
    for (pid_t process = child; process < child + MAX_PROCESSES; process++) {
        char path[64], frame[256];
        snprintf(path, sizeof path, "/proc/%d/stack", process);
        FILE *stack = getpgid(process) == child ? fopen(path, "re") : NULL;
        while (stack && fgets(frame, sizeof frame, stack))
            agent_note("process %d is stuck in: %.*s", process, (int)strcspn(frame, "\n"), frame);
        if (stack)
            fclose(stack);
    }
    agent_state->result = VPVR_CHECK_FAILED;
    snprintf(agent_state->why, sizeof agent_state->why, "it hung");
}

static void wake(int number)
{
    (void)number;
}

/* The check's process is gone, so its files are closed and its memory is freed. */
static void expect_nothing_held(int64_t pinned_pages)
{
    const int64_t pages = resources_pinned_pages() - pinned_pages;
    const int64_t references = resources_module_references();
    if (agent_state->result == VPVR_CHECK_FAILED || (!pages && references <= 0))
        return;
    agent_state->result = VPVR_CHECK_FAILED;
    snprintf(agent_state->why, sizeof agent_state->why,
             pages ? "%" PRId64 " pages of user memory stay pinned after the program has ended"
                   : "%" PRId64 " references to the module ivtv are left, with no file open",
             pages ? pages : references);
}

/* False if the host wants a new boot for the next check. */
static bool run_check(const struct check *check)
{
    agent_state->result = VPVR_CHECK_PASSED;
    agent_state->why[0] = '\0';
    const uint32_t seconds = agent_ask(VPVR_CHECK_BEGIN, 0, check->name)->number;
    agent_rearm_reports();

    const int64_t pinned_pages = resources_pinned_pages();
    const pid_t child = fork();
    if (child == 0) {
        setpgid(0, 0);
        check->run();
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    bool hung = false;
    alarm(seconds);
    if (waitpid(child, &status, 0) != child) {
        report_hang(child);
        hung = true;
    } else if (status) {
        agent_state->result = VPVR_CHECK_FAILED;
        snprintf(agent_state->why, sizeof agent_state->why, "its process died: %s",
                 WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it lost the host");
    }
    alarm(0);
    kill(-child, SIGKILL);
    expect_nothing_held(pinned_pages);
    agent_forward_log();
    /* A check that was killed may have left an answer unread. */
    if (hung) {
        agent_tell(VPVR_CHECK_END, agent_state->result, agent_state->why);
        _exit(EXIT_SUCCESS);
    }
    const bool fit = agent_ask(VPVR_CHECK_END, agent_state->result, agent_state->why)->number;
    return fit && !agent_state->ends_boot;
}

int main(int argc, char **argv)
{
    agent_state =
        mmap(NULL, sizeof *agent_state, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (argc < 5 || agent_state == MAP_FAILED)
        return EXIT_FAILURE;
    agent_state->board = strtoul(argv[1], NULL, 10);
    agent_state->standard = strtoul(argv[2], NULL, 10);
    agent_state->seed = strtoul(argv[3], NULL, 10);
    agent_state->wants_coverage = strtoul(argv[4], NULL, 10);
    agent_forward_log();
    agent_state->slowness = agent_ask(VPVR_CHECK_BOOTED, 0, "")->number;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = wake}, NULL);

    bool fit = true;
    for (char **name = argv + 5; fit && *name; name++)
        for (const struct check *check = checks; check->name; check++)
            if (strcmp(check->name, *name) == 0)
                fit = run_check(check);
    agent_save_coverage();
    return EXIT_SUCCESS;
}
