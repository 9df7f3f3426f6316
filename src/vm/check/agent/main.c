/* Usage: agent BOARD-NUMBER TIME-LIMIT CHECK... Runs each check in a process of its own, in the
 * guest. */
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>

#include "base/error.h"
#include "vm/check/agent/host.h"
#include "vm/check/agent/v4l2.h"

static const struct check {
    const char *name;
    void (*run)(void);
} checks[] = {
#define CHECK(name, function, needs, about) {name, function},
#include "vm/check/checks.def"
    {0},
};

enum vpvr_board agent_board(void)
{
    return agent_state->board;
}

#define END_CHECK(outcome)                                                   \
    va_list arguments;                                                       \
    va_start(arguments, format);                                             \
    vsnprintf(agent_state->why, sizeof agent_state->why, format, arguments); \
    va_end(arguments);                                                       \
    agent_state->result = (outcome);                                         \
    _exit(EXIT_SUCCESS)

void agent_fail(const char *format, ...)
{
    END_CHECK(VPVR_CHECK_FAILED);
}

void agent_known_fault(const char *format, ...)
{
    END_CHECK(VPVR_CHECK_KNOWN);
}

void agent_skip(const char *format, ...)
{
    END_CHECK(VPVR_CHECK_SKIPPED);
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
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / VPVR_SECOND;
}

static void report_hang(pid_t child)
{
    char path[64], frame[256];
    snprintf(path, sizeof path, "/proc/%d/stack", child);
    FILE *stack = fopen(path, "re");
    while (stack && fgets(frame, sizeof frame, stack))
        agent_note("stuck in: %.*s", (int)strcspn(frame, "\n"), frame);
    if (stack)
        fclose(stack);
    agent_state->result = VPVR_CHECK_FAILED;
    snprintf(agent_state->why, sizeof agent_state->why, "it hung");
}

static void wake(int number)
{
    (void)number;
}

/* False if the driver may be left in no state for another check. */
static bool run_check(const struct check *check, uint32_t seconds)
{
    agent_state->result = VPVR_CHECK_PASSED;
    agent_state->why[0] = '\0';
    agent_state->allowed_count = 0;
    agent_tell(VPVR_CHECK_BEGIN, 0, check->name);

    const pid_t child = fork();
    if (child == 0) {
        setpgid(0, 0);
        check->run();
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    alarm(seconds);
    if (waitpid(child, &status, 0) != child) {
        report_hang(child);
    } else if (status) {
        agent_state->result = VPVR_CHECK_FAILED;
        snprintf(agent_state->why, sizeof agent_state->why, "its process died: %s",
                 WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it lost the host");
    }
    alarm(0);
    kill(-child, SIGKILL);
    const bool sound = agent_judge_log();
    agent_tell(VPVR_CHECK_END, agent_state->result, agent_state->why);
    return sound && agent_state->result != VPVR_CHECK_FAILED;
}

int main(int argc, char **argv)
{
    agent_state =
        mmap(NULL, sizeof *agent_state, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (argc < 3 || agent_state == MAP_FAILED)
        return EXIT_FAILURE;
    agent_state->board = strtoul(argv[1], NULL, 10);
    const uint32_t seconds = strtoul(argv[2], NULL, 10);
    agent_state->first_log_line = agent_log_end();
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = wake}, NULL);

    /* A check that fails has not put back what it changed, so the rest get a new boot. */
    for (char **name = argv + 3; *name; name++)
        for (const struct check *check = checks; check->name; check++)
            if (strcmp(check->name, *name) == 0 && !run_check(check, seconds))
                return EXIT_SUCCESS;
    return EXIT_SUCCESS;
}
