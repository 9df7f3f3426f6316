#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "base/output_file.h"
#include "cli/commands.h"
#include "cli/rig.h"
#include "vm/files.h"
#include "vm/vm.h"

/* As timeout(1) and the shell have them. */
#define STATUS_TIMED_OUT 124
#define STATUS_FAILED 125
#define STATUS_SIGNAL 128

#define LONGEST_TIMEOUT 1e9 /* seconds; it must fit in nanoseconds */

struct vm_command {
    struct {
        const char *kernel;
        const char *qemu;
        const char *timeout;
        const char *dmesg;
    } given;
    struct cli_rig rig;
    struct vpvr_vm_job job;
    int log;
    int log_failure;
};

static int signal_pipe[2];
static volatile sig_atomic_t caught_signal;

static void note_signal(int number)
{
    const int saved = errno;
    const uint8_t byte = (uint8_t)number;
    if (write(signal_pipe[1], &byte, 1) == 1 && !caught_signal)
        caught_signal = number;
    errno = saved;
}

/* A signal that our caller ignores, as nohup does, stays ignored. */
static bool catch_signals(struct vpvr_error *error)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    if (pipe2(signal_pipe, O_CLOEXEC | O_NONBLOCK) != 0)
        return vpvr_fail(error, "cannot make a pipe: %s", strerror(errno));
    for (size_t i = 0; i < VPVR_COUNT(numbers); i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaction(numbers[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
    }
    signal(SIGCHLD, SIG_DFL); /* if ignored, no child's status could be read */
    return true;
}

/* Otherwise a file of ours would take the number of a closed standard stream. */
static void fill_closed_streams(void)
{
    int spare;
    do
        spare = open("/dev/null", O_RDWR);
    while (spare >= 0 && spare <= STDERR_FILENO);
    vpvr_close(&spare);
}

/* Standard error is the command's, so only a person at a terminal hears from us. */
static void announce(const char *text)
{
    if (isatty(STDERR_FILENO))
        cli_say("%s", text);
}

static void write_log(void *opaque, const char *text, size_t length)
{
    struct vm_command *vm = opaque;
    if (!vm->log_failure && !vpvr_write_all(vm->log, text, length))
        vm->log_failure = errno;
}

/* The log is written in place, so that it can be followed and survives any end. */
static bool open_log(struct vm_command *vm, struct vpvr_error *error)
{
    const char *path = vm->given.dmesg;
    if (!path)
        return true;
    if (!cli_rig_spare_inputs(&vm->rig, path, error) ||
        !cli_rig_check_output(&vm->rig, path, error) ||
        !vpvr_check_distinct(vm->given.kernel, path, error))
        return false;
    vm->log = strcmp(path, "-") == 0 ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    vm->job.kernel_log = write_log;
    return vm->log >= 0 || vpvr_fail(error, "cannot write %s: %s", path, strerror(errno));
}

static void send_keys(void *opaque)
{
    const struct vm_command *vm = opaque;
    cli_keys_send(vm->rig.keys, vm->rig.card);
}

static int fail(const struct vpvr_error *error)
{
    if (caught_signal)
        return STATUS_SIGNAL + caught_signal;
    cli_report(error);
    return STATUS_FAILED;
}

static int run_job(struct vm_command *vm)
{
    struct vpvr_vm_outcome outcome;
    vpvr_vm_run(&vm->job, &outcome);
    if (outcome.end == VPVR_VM_TIMED_OUT) {
        cli_report(&outcome.error);
        return STATUS_TIMED_OUT;
    }
    if (outcome.end == VPVR_VM_CRASHED) {
        const size_t length = strlen(outcome.crash_report);
        fprintf(stderr, "%s%s", outcome.crash_report,
                length && outcome.crash_report[length - 1] != '\n' ? "\n" : "");
    }
    if (outcome.end != VPVR_VM_EXITED)
        return fail(&outcome.error);
    if (vm->log_failure) {
        cli_say("cannot write %s: %s", vm->given.dmesg, strerror(vm->log_failure));
        return STATUS_FAILED;
    }
    return outcome.status;
}

static int prepare_and_run(struct vm_command *vm)
{
    struct vpvr_error error;
    if (!catch_signals(&error))
        return fail(&error);
    const struct vpvr_kernel_request request = {vm->given.kernel, signal_pipe[0], announce};
    char *qemu = vpvr_vm_find_qemu(vm->given.qemu, &error);
    struct vpvr_kernel *kernel = qemu ? vpvr_kernel_open(&request, &error) : NULL;
    vm->job.qemu = qemu;
    vm->job.kernel = kernel;
    vm->job.cancel = signal_pipe[0];
    const int status = kernel && open_log(vm, &error) ? run_job(vm) : fail(&error);
    vpvr_close(&vm->log);
    vpvr_kernel_free(kernel);
    free(qemu);
    return status;
}

static void parse(struct vm_command *vm, int argc, char **argv)
{
    const struct cli_option options[] = {
        {"kernel", "PATH", "a kernel .deb, an unpacked one or a build tree (default: Debian's)",
         &vm->given.kernel, 0},
        {"qemu", "PATH", "the QEMU to run (default: qemu-system-x86_64)", &vm->given.qemu, 0},
        {"append", "TEXT", "more kernel options, such as ivtv.debug=3", &vm->job.append, 0},
        {"timeout", "SECONDS", "give up this long after the boot began", &vm->given.timeout, 0},
        {"dmesg", "FILE", "write the kernel's log here", &vm->given.dmesg, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "vm",
        .usage = "[OPTION...] -- COMMAND [ARGUMENT...]",
        .about = "Boots Linux in QEMU with the card, loads ivtv, and runs one of this machine's\n"
                 "programs there. The current folder is writable and the rest is read-only.\n"
                 "The status is the command's, 124 after a time-out, or 125 if vpvr failed or\n"
                 "the guest's kernel crashed.",
        .example = "vpvr vm --input clip.mp4 -- sh -c 'head -c 4000000 /dev/video0 > out.mpg'",
        .options = options,
        .card_options = cli_rig_options(&vm->rig),
        .min_operands = 1,
        .max_operands = INT32_MAX,
        .operands_end_options = true,
    };
    vm->job.command = cli_parse(&syntax, argc, argv).values;
    if (vm->given.timeout) {
        const double seconds = cli_positive("--timeout", vm->given.timeout);
        vm->job.timeout = (uint64_t)(VPVR_MIN(seconds, LONGEST_TIMEOUT) * VPVR_SECOND);
        vm->job.timeout = VPVR_MAX(vm->job.timeout, 1);
    }
}

int cli_vm(int argc, char **argv)
{
    struct vm_command vm = {
        .job.stdio = {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO},
        .rig.sends_keys = true,
        .log = -1,
    };
    fill_closed_streams();
    parse(&vm, argc, argv);
    struct vpvr_error error;
    if (!cli_rig_check_input(&vm.rig, vm.given.kernel, &error) || !cli_rig_open(&vm.rig, &error))
        return fail(&error);
    struct vpvr_card_memory *memory = vpvr_card_memory_share(vm.rig.card);
    vm.job.card = vm.rig.card;
    vm.job.memory = memory;
    vm.job.attend = vm.rig.keys ? send_keys : NULL;
    vm.job.opaque = &vm;

    int status = prepare_and_run(&vm);
    if (!cli_rig_close(&vm.rig, &error)) {
        cli_report(&error);
        status = STATUS_FAILED;
    }
    vpvr_card_memory_free(memory);
    return status;
}
