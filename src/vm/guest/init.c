/* SPDX-License-Identifier: MIT */
#include <errno.h>
#include <net/if.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vm/guest/guest.h"

/* As in a shell. */
#define STATUS_CANNOT_RUN 126
#define STATUS_NOT_FOUND 127
#define STATUS_SIGNAL 128

/* In pauses: how long the command's leftovers get to end by themselves, and then to die. */
#define LEFTOVER_GRACE 100
#define LEFTOVER_DEATH 500

static int control;
static pid_t command;

static void raise_loopback(void)
{
    const int any = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (any < 0)
        return;
    struct ifreq request = {.ifr_name = "lo", .ifr_flags = IFF_UP};
    ioctl(any, SIOCSIFFLAGS, &request);
    close(any);
}

/* The command runs as root, so it gets root's tools. */
static void adopt_environment(void)
{
    environ = vpvr_guest_read_list(VPVR_GUEST_ENVIRONMENT);
    setenv("TMPDIR", "/run/tmp", true);
    const char *path = getenv("PATH");
    if (!path)
        path = "/usr/local/bin:/usr/bin:/bin";
    const char *fenced = vpvr_guest_format(":%s:", path);
    if (!strstr(fenced, ":/sbin:") && !strstr(fenced, ":/usr/sbin:"))
        path = vpvr_guest_format("%s:/usr/sbin:/sbin", path);
    setenv("PATH", path, true);
}

static _Noreturn void become_command(char **arguments, char **settings, const int ends[3])
{
    const bool merged = strcmp(settings[VPVR_SETTING_MERGED], "1") == 0;
    dup2(ends[VPVR_PORT_INPUT], STDIN_FILENO);
    dup2(ends[VPVR_PORT_OUTPUT], STDOUT_FILENO);
    dup2(ends[merged ? VPVR_PORT_OUTPUT : VPVR_PORT_ERRORS], STDERR_FILENO);
    setsid();
    signal(SIGPIPE, SIG_DFL);
    umask((mode_t)strtoul(settings[VPVR_SETTING_UMASK], NULL, 10));
    if (!vpvr_guest_card_has_driver())
        dprintf(STDERR_FILENO, "vpvr: warning: ivtv did not take the card; see --dmesg\n");

    execvp(arguments[0], arguments);
    const int cause = errno;
    dprintf(STDERR_FILENO, "vpvr: cannot run %s: %s\n", arguments[0], strerror(cause));
    _exit(cause == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN);
}

static void *pass_on_signals(void *unused)
{
    (void)unused;
    for (uint8_t number; vpvr_guest_read_port(control, &number, 1);)
        kill(-command, number);
    errno = EPIPE;
    vpvr_guest_die("the host is gone");
}

static uint8_t wait_for_command(void)
{
    int status;
    for (pid_t ended = 0; ended != command;)
        if ((ended = TEMP_FAILURE_RETRY(wait(&status))) < 0)
            vpvr_guest_die("cannot wait for the command");
    return (uint8_t)(WIFSIGNALED(status) ? STATUS_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status));
}

static void wait_for_leftovers(int pauses)
{
    for (pid_t ended; pauses > 0 && (ended = waitpid(-1, NULL, WNOHANG)) >= 0;) {
        if (ended == 0) {
            vpvr_guest_pause();
            pauses--;
        }
    }
}

static void report(uint8_t byte)
{
    if (!vpvr_guest_write(control, &byte, 1))
        vpvr_guest_die("cannot reach the host");
}

static uint8_t run_command(char **settings)
{
    char **arguments = vpvr_guest_read_list(VPVR_GUEST_ARGUMENTS);
    int ends[3];
    vpvr_guest_start_streams(ends);
    report(0);
    command = fork();
    if (command < 0)
        vpvr_guest_die("cannot start the command");
    if (command == 0)
        become_command(arguments, settings, ends);
    for (size_t i = 0; i < VPVR_COUNT(ends); i++)
        close(ends[i]);

    pthread_t listener;
    errno = pthread_create(&listener, NULL, pass_on_signals, NULL);
    if (errno)
        vpvr_guest_die("cannot start a thread");
    return wait_for_command();
}

int main(int argc, char **argv)
{
    (void)argc;
    if (getpid() != 1)
        return vpvr_guest_module_helper(argv);
    signal(SIGPIPE, SIG_IGN);

    char **settings = vpvr_guest_read_list(VPVR_GUEST_SETTINGS);
    vpvr_guest_mount_system();
    vpvr_guest_map_card_memory();
    vpvr_guest_load_modules();
    vpvr_guest_mount_host(settings[VPVR_SETTING_DIRECTORY]);
    raise_loopback();
    adopt_environment();
    control = vpvr_guest_open_port(VPVR_PORT_CONTROL);

    const uint8_t status = run_command(settings);
    wait_for_leftovers(LEFTOVER_GRACE);
    kill(-1, SIGKILL);
    wait_for_leftovers(LEFTOVER_DEATH);
    sync();
    vpvr_guest_finish_streams();
    report(status);
    for (;;)
        pause();
}
