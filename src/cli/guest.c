#include "cli/guest.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "cli/options.h"
#include "vm/files.h"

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

void cli_fill_closed_streams(void)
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

bool cli_guest_open(struct cli_guest *guest, struct vpvr_error *error)
{
    if (!catch_signals(error))
        return false;
    guest->cancel = signal_pipe[0];
    const struct vpvr_kernel_request request = {
        .path = guest->given_kernel,
        .cancel = guest->cancel,
        .announce = announce,
    };
    guest->qemu = vpvr_vm_find_qemu(guest->given_qemu, error);
    guest->kernel = guest->qemu ? vpvr_kernel_open(&request, error) : NULL;
    return guest->kernel != NULL;
}

void cli_guest_close(struct cli_guest *guest)
{
    vpvr_kernel_free(guest->kernel);
    free(guest->qemu);
}

int cli_guest_fail(const struct vpvr_error *error)
{
    if (caught_signal)
        return CLI_STATUS_SIGNAL + caught_signal;
    cli_report(error);
    return CLI_STATUS_CANNOT_RUN;
}
