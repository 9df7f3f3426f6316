/* SPDX-License-Identifier: MIT */
/* The life of one QEMU. A single loop serves the card and watches for the end. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/files.h"
#include "vm/initramfs.h"
#include "vm/kernel_log.h"
#include "vm/process.h"
#include "vm/qemu/route.h"
#include "vm/relay.h"

#define BOOT_LIMIT_SECONDS 300
/* For a command that was told to stop, to tidy up. */
#define GRACE (3 * VPVR_SECOND)
/* x86 Linux cuts its command line at 2048 bytes, and our own options come first. */
#define LONGEST_APPEND 1500
#define KEPT_MESSAGE_BYTES 0x10000
#define OUTPUTS 2
#define BOOT_TRIES 10

enum watch {
    WATCH_CONSOLE,
    WATCH_CONTROL,
    WATCH_MESSAGES,
    WATCH_OUTPUTS,
    WATCH_CANCEL,
    WATCH_EVENT_SOURCE,
    WATCH_ROUTE,
    WATCHES = WATCH_ROUTE + VPVR_ROUTE_WATCHES
};

enum phase {
    PHASE_BOOTING,
    PHASE_RUNNING,
    PHASE_OVER, /* the command has ended, or QEMU has; output may still be on its way */
};

struct run {
    const struct vpvr_vm_job *job;
    struct vpvr_vm_outcome *outcome;
    bool decided; /* the first reason to end is the one that is reported */
    bool timer_failed;
    enum phase phase;
    uint64_t started;
    uint64_t deadline;

    pid_t qemu;
    struct vpvr_route route;
    int console;
    int messages; /* QEMU's own output, whose end is QEMU's end */
    int ports[VPVR_PORTS];
    int outputs_event;
    uint64_t outputs_done;
    struct vpvr_relay relays[3];
    struct vpvr_buffer recent_log;
    struct vpvr_buffer message_text;
    struct pollfd watches[WATCHES];
};

static char *resolve_directory(const struct vpvr_vm_job *job, struct vpvr_error *error)
{
    static const char *const guests_own[] = {"/dev", "/proc", "/run", "/sys"};
    char *directory = realpath(job->directory ? job->directory : ".", NULL);
    if (!directory)
        vpvr_error_set(error, "cannot find the current directory: %s", strerror(errno));
    for (size_t i = 0; directory && i < VPVR_COUNT(guests_own); i++) {
        if (strcmp(directory, guests_own[i]) == 0) {
            vpvr_error_set(error, "cannot run in %s, since the guest has its own", directory);
            free(directory);
            directory = NULL;
        }
    }
    return directory;
}

static bool launch(struct run *run, const struct vpvr_qemu_line *line, struct vpvr_error *error)
{
    int messages[2];
    if (line->failure || pipe2(messages, O_CLOEXEC) != 0)
        return vpvr_fail(error, "cannot connect to QEMU: %s",
                         strerror(line->failure ? line->failure : errno));
    const struct vpvr_launch settings = {
        .arguments = line->arguments.items,
        .output = messages[1],
        .errors = messages[1],
        .inherited = line->descriptors,
        .inherited_count = line->descriptor_count,
    };
    run->qemu = vpvr_process_start(&settings, error);
    run->messages = messages[0];
    close(messages[1]);
    return run->qemu > 0;
}

static bool start_qemu(struct run *run, struct vpvr_error *error)
{
    const struct vpvr_vm_job *job = run->job;
    if (job->machine->append && strlen(job->machine->append) > LONGEST_APPEND)
        return vpvr_fail(error, "the kernel takes at most %d more bytes of options",
                         LONGEST_APPEND);
    char *directory = resolve_directory(job, error);
    if (!directory)
        return false;
    struct vpvr_qemu_line line = {0};
    vpvr_list_add(&line.arguments, "%s", job->machine->qemu);
    vpvr_route_open(&run->route, job, &line);
    int initramfs = vpvr_initramfs_build(job, directory, &run->route.traps, error);
    if (initramfs >= 0)
        vpvr_qemu_add_guest(&line, job, directory, initramfs, &run->console, run->ports);
    const bool started = initramfs >= 0 && launch(run, &line, error);
    vpvr_close(&initramfs);
    vpvr_qemu_line_free(&line);
    free(directory);
    return started;
}

static bool start_relays(struct run *run, struct vpvr_error *error)
{
    run->outputs_event = eventfd(0, EFD_CLOEXEC);
    for (size_t i = 0; i < VPVR_COUNT(run->relays); i++) {
        run->relays[i].port = run->ports[i];
        run->relays[i].file = run->job->stdio[i];
        run->relays[i].done = run->outputs_event;
    }
    return (run->outputs_event >= 0 && vpvr_relay_start_output(&run->relays[VPVR_PORT_OUTPUT]) &&
            vpvr_relay_start_output(&run->relays[VPVR_PORT_ERRORS])) ||
           vpvr_fail(error, "cannot start a thread: %s", strerror(errno));
}

/* Asks the command to stop. A second request, or one during the boot, ends the run at once. */
static void interrupt(struct run *run, enum vpvr_vm_end why, uint8_t signal_number)
{
    const bool graceful = !run->decided && run->phase == PHASE_RUNNING;
    if (graceful)
        send(run->ports[VPVR_PORT_CONTROL], &signal_number, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
    run->deadline = graceful ? vpvr_wall_time() + GRACE : 0;
    if (!run->decided)
        run->outcome->end = why;
    run->decided = true;
}

/* Acts on the time limits, and returns the wall time of the next one. */
static uint64_t check_limits(struct run *run, uint64_t now)
{
    if (run->decided)
        return run->deadline;
    const uint64_t timeout = run->job->timeout;
    const uint64_t job_limit = timeout ? run->started + timeout : VPVR_NEVER;
    const uint64_t boot_limit =
        run->phase == PHASE_BOOTING ? run->started + BOOT_LIMIT_SECONDS * VPVR_SECOND : VPVR_NEVER;
    if (now >= job_limit) {
        vpvr_error_set(&run->outcome->error, "timed out after %g s%s",
                       (double)timeout / VPVR_SECOND,
                       run->phase == PHASE_BOOTING ? ", while the guest was booting" : "");
        interrupt(run, VPVR_VM_TIMED_OUT, SIGTERM);
    } else if (now >= boot_limit) {
        vpvr_error_set(&run->outcome->error, "the guest did not boot in %d s", BOOT_LIMIT_SECONDS);
        interrupt(run, VPVR_VM_BOOT_HUNG, SIGTERM);
    }
    return run->decided ? run->deadline : VPVR_MIN(job_limit, boot_limit);
}

static void read_control(struct run *run)
{
    uint8_t byte;
    if (read(run->ports[VPVR_PORT_CONTROL], &byte, 1) != 1) {
        run->watches[WATCH_CONTROL].fd = -1;
    } else if (run->phase == PHASE_BOOTING) {
        run->phase = PHASE_RUNNING;
        /* Only now, so that a boot that is tried again has taken none of the input. */
        if (!vpvr_relay_start_input(&run->relays[VPVR_PORT_INPUT])) {
            vpvr_error_set(&run->outcome->error, "cannot start a thread: %s", strerror(errno));
            interrupt(run, VPVR_VM_FAILED, SIGKILL);
        }
    } else {
        run->phase = PHASE_OVER;
        run->outcome->status = byte;
    }
}

static void read_messages(struct run *run)
{
    if (!vpvr_read_some(run->messages, &run->message_text)) {
        run->watches[WATCH_MESSAGES].fd = -1;
        run->phase = PHASE_OVER;
    }
    run->message_text.length = VPVR_MIN(run->message_text.length, KEPT_MESSAGE_BYTES);
}

static void check_timer(struct run *run)
{
    if (run->phase != PHASE_BOOTING || run->decided ||
        !vpvr_kernel_log_shows_bad_timer(&run->recent_log))
        return;
    run->timer_failed = true;
    vpvr_error_set(&run->outcome->error, "the host is too busy for Linux to measure its timer");
    interrupt(run, VPVR_VM_FAILED, SIGKILL);
}

static void handle_events(struct run *run)
{
    struct pollfd *watches = run->watches;
    if (run->job->on_event && (!run->job->event_source || watches[WATCH_EVENT_SOURCE].revents))
        run->job->on_event(run->job->opaque);
    if (!vpvr_route_serve(&run->route, &watches[WATCH_ROUTE], &run->outcome->error)) {
        interrupt(run, VPVR_VM_FAILED, SIGKILL);
        run->deadline = 0;
    }
    if (watches[WATCH_CONSOLE].revents &&
        !vpvr_kernel_log_read(run->console, &run->recent_log, run->job))
        watches[WATCH_CONSOLE].fd = -1;
    if (watches[WATCH_CONSOLE].revents)
        check_timer(run);
    if (watches[WATCH_CONTROL].revents)
        read_control(run);
    if (watches[WATCH_MESSAGES].revents)
        read_messages(run);
    eventfd_t count;
    if (watches[WATCH_OUTPUTS].revents && eventfd_read(run->outputs_event, &count) == 0)
        run->outputs_done += count;
    if (watches[WATCH_CANCEL].revents) {
        uint8_t signal_number;
        const bool given = read(run->job->cancel, &signal_number, 1) == 1;
        interrupt(run, VPVR_VM_CANCELLED, given ? signal_number : SIGTERM);
    }
}

static void supervise(struct run *run)
{
    const int descriptors[WATCH_ROUTE] = {
        [WATCH_CONSOLE] = run->console,
        [WATCH_CONTROL] = run->ports[VPVR_PORT_CONTROL],
        [WATCH_MESSAGES] = run->messages,
        [WATCH_OUTPUTS] = run->outputs_event,
        [WATCH_CANCEL] = run->job->cancel,
        [WATCH_EVENT_SOURCE] = run->job->event_source ? *run->job->event_source : -1,
    };
    for (size_t i = 0; i < VPVR_COUNT(descriptors); i++)
        run->watches[i] = (struct pollfd){descriptors[i], POLLIN, 0};
    run->started = vpvr_wall_time();

    while (run->phase != PHASE_OVER || run->outputs_done < OUTPUTS) {
        const uint64_t now = vpvr_wall_time();
        const uint64_t limit = check_limits(run, now);
        if (now >= limit)
            break;
        const uint64_t card_delay = vpvr_route_watch(&run->route, &run->watches[WATCH_ROUTE]);
        const uint64_t delay = VPVR_MIN(card_delay, limit - now);
        const struct timespec wait = {(time_t)(delay / VPVR_SECOND), (long)(delay % VPVR_SECOND)};
        if (ppoll(run->watches, WATCHES, &wait, NULL) >= 0)
            handle_events(run);
    }
}

/* Why QEMU went away before the command's status came. */
static void explain_early_end(struct run *run, int qemu_status)
{
    struct vpvr_vm_outcome *outcome = run->outcome;
    if (vpvr_kernel_log_explain(&run->recent_log, outcome))
        return;
    if (qemu_status != 0)
        vpvr_process_explain("QEMU", qemu_status, &run->message_text, &outcome->error);
    else
        vpvr_error_set(&outcome->error, "QEMU stopped before the command had ended");
}

static void conclude(struct run *run, int qemu_status)
{
    struct vpvr_vm_outcome *outcome = run->outcome;
    while (vpvr_kernel_log_read(run->console, &run->recent_log, run->job))
        continue;
    if (run->decided)
        return;
    if (outcome->status < 0) {
        explain_early_end(run, qemu_status);
        return;
    }
    for (enum vpvr_port port = VPVR_PORT_OUTPUT; port <= VPVR_PORT_ERRORS; port++) {
        /* A reader that leaves early is the command's business, as in any pipeline. */
        const int failure = vpvr_relay_stop(&run->relays[port]);
        if (failure && failure != EPIPE) {
            vpvr_error_set(&outcome->error, "cannot write standard %s: %s",
                           port == VPVR_PORT_OUTPUT ? "output" : "error", strerror(failure));
            return;
        }
    }
    outcome->end = VPVR_VM_EXITED;
}

static void free_run(struct run *run)
{
    for (size_t i = 0; i < VPVR_COUNT(run->relays); i++)
        vpvr_relay_stop(&run->relays[i]);
    for (size_t i = 0; i < VPVR_PORTS; i++)
        vpvr_close(&run->ports[i]);
    vpvr_close(&run->console);
    vpvr_close(&run->messages);
    vpvr_close(&run->outputs_event);
    vpvr_route_close(&run->route);
    vpvr_buffer_free(&run->recent_log);
    vpvr_buffer_free(&run->message_text);
    free(run);
}

/* False if the boot is worth another try. */
static bool run_once(const struct vpvr_vm_job *job, struct vpvr_vm_outcome *outcome)
{
    *outcome = (struct vpvr_vm_outcome){.end = VPVR_VM_FAILED, .status = -1};
    struct run *run = vpvr_alloc(sizeof *run);
    run->job = job;
    run->outcome = outcome;
    run->console = run->messages = run->outputs_event = -1;
    for (size_t i = 0; i < VPVR_PORTS; i++)
        run->ports[i] = -1;

    if (start_qemu(run, &outcome->error)) {
        if (start_relays(run, &outcome->error))
            supervise(run);
        else
            run->decided = true;
        conclude(run, vpvr_process_end(run->qemu));
    }
    const bool settled = !run->timer_failed;
    free_run(run);
    return settled;
}

void vpvr_vm_run(const struct vpvr_vm_job *job, struct vpvr_vm_outcome *outcome)
{
    for (uint32_t tries = 0; tries < BOOT_TRIES && !run_once(job, outcome); tries++)
        continue;
}
