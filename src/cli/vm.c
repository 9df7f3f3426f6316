/* SPDX-License-Identifier: MIT */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "cli/commands.h"
#include "cli/common/guest.h"
#include "cli/common/setup.h"

#define MAX_TIMEOUT 1e9 /* seconds; it must fit in nanoseconds */

struct vm_command {
    struct {
        const char *timeout;
        const char *dmesg;
    } given;
    struct cli_guest guest;
    struct cli_setup setup;
    struct vpvr_vm_job job;
    int log;
    int log_failure;
};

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
    if (!cli_setup_check_new_output(&vm->setup, path, error) ||
        !cli_guest_protect_inputs(&vm->guest, path, error))
        return false;
    vm->log = strcmp(path, "-") == 0 ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    vm->job.kernel_log = write_log;
    return vm->log >= 0 || vpvr_fail(error, "cannot write %s: %s", path, strerror(errno));
}

static void send_keys(void *opaque)
{
    const struct vm_command *vm = opaque;
    cli_keys_send(vm->setup.keys, vm->setup.card);
}

static int run_job(struct vm_command *vm)
{
    struct vpvr_vm_outcome outcome;
    vpvr_vm_run(&vm->job, &outcome);
    if (outcome.end == VPVR_VM_TIMED_OUT) {
        cli_report(&outcome.error);
        return CLI_STATUS_TIMED_OUT;
    }
    if (outcome.end == VPVR_VM_CRASHED) {
        const size_t length = strlen(outcome.crash_report);
        fprintf(stderr, "%s%s", outcome.crash_report,
                length && outcome.crash_report[length - 1] != '\n' ? "\n" : "");
    }
    if (outcome.end != VPVR_VM_EXITED)
        return cli_guest_fail(&outcome.error);
    if (vm->log_failure) {
        cli_say("cannot write %s: %s", vm->given.dmesg, strerror(vm->log_failure));
        return CLI_STATUS_CANNOT_RUN;
    }
    return outcome.status;
}

static int prepare_and_run(struct vm_command *vm)
{
    struct vpvr_error error;
    const bool ready = cli_guest_open(&vm->guest, &error) && open_log(vm, &error);
    vm->job.machine = &vm->guest.machine;
    vm->job.cancel = vm->guest.cancel;
    const int status = ready ? run_job(vm) : cli_guest_fail(&error);
    vpvr_close(&vm->log);
    cli_guest_close(&vm->guest);
    return status;
}

static void parse(struct vm_command *vm, int argc, char **argv)
{
    const struct cli_option options[] = {
        {"timeout", "SECONDS", "give up this long after the boot began", &vm->given.timeout, 0},
        {"dmesg", "FILE", "write the kernel's log here", &vm->given.dmesg, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "vm",
        .usage = "[OPTION...] -- COMMAND [ARGUMENT...]",
        .about = "Boots Linux in QEMU with the card, loads ivtv, and runs one of this machine's\n"
                 "programs there. The current directory is writable and the rest is read-only.\n"
                 "The status is the command's, 124 after a timeout, or 125 if vpvr failed or\n"
                 "the guest's kernel crashed.",
        .example = "vpvr vm --input clip.mp4 -- sh -c 'head -c 4000000 /dev/video0 > out.mpg'",
        .options = options,
        .card_options = cli_setup_options(&vm->setup),
        .guest_options = cli_guest_options(&vm->guest),
        .min_operands = 1,
        .max_operands = INT32_MAX,
        .operands_end_options = true,
    };
    vm->job.command = cli_parse(&syntax, argc, argv).values;
    cli_guest_parse(&vm->guest);
    if (vm->given.timeout) {
        const double seconds = cli_positive("--timeout", vm->given.timeout);
        vm->job.timeout = (uint64_t)(VPVR_MIN(seconds, MAX_TIMEOUT) * VPVR_SECOND);
        vm->job.timeout = VPVR_MAX(vm->job.timeout, 1);
    }
}

static bool protect_guest_files(const struct vm_command *vm, struct vpvr_error *error)
{
    for (const char *const *module = vm->guest.given.modules; *module; module++)
        if (!cli_setup_check_input(&vm->setup, *module, error))
            return false;
    return cli_setup_check_input(&vm->setup, vm->guest.given.kernel, error);
}

int cli_vm(int argc, char **argv)
{
    struct vm_command vm = {
        .job.stdio = {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO},
        .setup.sends_keys = true,
        .log = -1,
    };
    cli_fill_closed_streams();
    parse(&vm, argc, argv);
    struct vpvr_error error;
    if (!protect_guest_files(&vm, &error) || !cli_setup_open(&vm.setup, &error))
        return cli_guest_fail(&error);
    struct vpvr_card *const cards[VPVR_MAX_UNITS] = {vm.setup.card, vm.setup.second_card};
    for (size_t i = 0; i < VPVR_MAX_UNITS && cards[i]; i++)
        vm.job.units[i] = (struct vpvr_vm_unit){cards[i], vpvr_card_memory_share(cards[i])};
    vm.job.on_event = vm.setup.keys ? send_keys : NULL;
    vm.job.opaque = &vm;

    int status = prepare_and_run(&vm);
    if (!cli_setup_close(&vm.setup, &error)) {
        cli_report(&error);
        status = CLI_STATUS_CANNOT_RUN;
    }
    for (size_t i = 0; i < VPVR_MAX_UNITS; i++)
        vpvr_card_memory_free(vm.job.units[i].memory);
    return status;
}
