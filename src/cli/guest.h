/* What the commands that boot a guest share. */
#ifndef VPVR_CLI_GUEST_H
#define VPVR_CLI_GUEST_H

#include "vm/vm.h"

/* As timeout(1), `git bisect run` and the shell have them. */
#define CLI_STATUS_TIMED_OUT 124
#define CLI_STATUS_CANNOT_RUN 125
#define CLI_STATUS_SIGNAL 128

#define CLI_KERNEL_HELP "a kernel .deb, an unpacked one or a build tree (default: Debian's)"
#define CLI_QEMU_HELP "the QEMU to run (default: qemu-system-x86_64)"
#define CLI_APPEND_HELP "more kernel options, such as ivtv.debug=3"

/* Start from all zeros. */
struct cli_guest {
    const char *given_kernel;
    const char *given_qemu;
    char *qemu;
    struct vpvr_kernel *kernel;
    int cancel; /* receives the number of each SIGINT, SIGTERM and SIGHUP */
};

/* Call it first: otherwise a file of ours could take the number of a closed standard stream. */
void cli_fill_closed_streams(void);

/* Catches the signals, and finds QEMU and the kernel. Close it after a failure too. */
bool cli_guest_open(struct cli_guest *guest, struct vpvr_error *error);
void cli_guest_close(struct cli_guest *guest);

/* The exit status for this error, which it reports unless a signal was the cause. */
int cli_guest_fail(const struct vpvr_error *error);

#endif
