/* SPDX-License-Identifier: MIT */
#include <signal.h>
#include <stdio.h>

#include "cli/commands.h"
#include "cli/common/options.h"
#include "cli/common/streams.h"
#include "dsp/cpu.h"

static const struct command {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"vm", cli_vm, "run a command in a Linux guest that has the card"},
    {"check", cli_check, "test a kernel's ivtv driver against the card"},
    {"serve", cli_serve, "serve the card to your own QEMU, as a vfio-user device"},
    {"record", cli_record, "record a video file through the card, with no guest"},
    {"play", cli_play, "play an MPEG file through the card, to a window or a file"},
    {"script", cli_script, "drive the card's registers and commands from a text file"},
    {"vbi", cli_vbi, "take captions and teletext out of a recording"},
    {"hm12", cli_hm12, "convert the chip's raw video to and from other formats"},
    {"firmware", cli_firmware, "write stand-in firmware, or extract the real one from a driver"},
    {"info", cli_info, "say what a file is, and what a recording holds"},
    {"reference", cli_reference, "print what every command and register of the card does"},
};

static void print_overview(FILE *to)
{
    fputs("Usage: vpvr COMMAND [ARGUMENT...]\n\n"
          "A Hauppauge PVR card in software, and tools for its files.\n\nCommands:\n",
          to);
    for (size_t i = 0; i < VPVR_COUNT(commands); i++)
        fprintf(to, "  %-11s%s\n", commands[i].name, commands[i].summary);
    fputs("\n'vpvr COMMAND --help' gives a command's options, 'vpvr --version' the version.\n"
          "\nExample:\n  vpvr vm -- sh -c 'head -c 4000000 /dev/video0 > out.mpg'\n",
          to);
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return CLI_WRONG_USAGE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        print_overview(stdout);
        return CLI_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("vpvr %s\n", vpvr_version());
        return CLI_DONE;
    }
    struct vpvr_error error;
    if (!vpvr_cpu_check_environment(&error))
        cli_wrong_usage("%s", error.text);
    for (size_t i = 0; i < VPVR_COUNT(commands); i++)
        if (strcmp(argv[1], commands[i].name) == 0)
            return commands[i].run(argc - 1, argv + 1);
    cli_wrong_usage("there is no command '%s'; see 'vpvr --help'", argv[1]);
}

int main(int argc, char **argv)
{
    /* A closed pipe or a size limit is then an error of the write, which says what it was. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    cli_streams_open();
    const int status = dispatch(argc, argv);
    const int failure = cli_streams_flush();
    if (failure && status == CLI_DONE) {
        cli_say("cannot write standard output: %s", strerror(failure));
        return CLI_FAILED;
    }
    return status;
}
