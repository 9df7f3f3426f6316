/* SPDX-License-Identifier: MIT */
/* Loads the modules of the boot. Later ones are the work of the host's modprobe. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vm/guest/guest.h"

#define COMMAND_LINE_SIZE 4096
#define MODULE_HELPER "/proc/sys/kernel/modprobe"
#define IVTV_USERS "/sys/module/ivtv/refcnt"
#define SOUND_CARD "/dev/snd/controlC0"
#define SOUND_CARD_TRIES 1000

/*
 * ivtv asks for ivtv-alsa as it probes, and makes a sound card only then. That module would
 * stand in the way of `rmmod ivtv`, so we refuse it, and reload ivtv when the user loads it.
 */
#define ADD_SOUND "--add-sound"
#define SOUND_WANTED "/run/modprobe.d/sound-wanted"
static const char modprobe_rules[] = "install ivtv_alsa " VPVR_GUEST_INIT " " ADD_SOUND "\n";

/* Spaces inside double quotes do not end a word. */
static size_t word_length(const char *text)
{
    size_t length = 0;
    for (bool quoted = false; text[length] && (quoted || !isspace((uint8_t)text[length])); length++)
        quoted ^= text[length] == '"';
    return length;
}

/* The length of "NAME." at the start of a word, if the file is NAME.ko; '-' equals '_'. */
static size_t prefix_length(const char *word, const char *file)
{
    for (size_t i = 0; word[i] && file[i]; i++) {
        if ((word[i] == '-' ? '_' : word[i]) != (file[i] == '-' ? '_' : file[i]))
            break;
        if (word[i] == '.')
            return i + 1;
    }
    return 0;
}

/* The kernel applies NAME.OPTION=VALUE only to what is built in. */
static void collect_options(const char *command_line, const char *file, char *options)
{
    for (const char *word = command_line; *word;) {
        const size_t length = word_length(word);
        const size_t prefix = prefix_length(word, file);
        if (prefix) {
            options = mempcpy(options, word + prefix, length - prefix);
            *options++ = ' ';
        }
        word += length ? length : 1;
    }
    *options = '\0';
}

static void load_module(const char *path, const char *command_line)
{
    const char *file = basename(path);
    char options[COMMAND_LINE_SIZE];
    collect_options(command_line, file, options);
    const int module = open(path, O_RDONLY | O_CLOEXEC);
    if (module < 0 || (syscall(SYS_finit_module, module, options, 0) != 0 && errno != EEXIST))
        vpvr_guest_die("cannot load %s%s%.*s", file, *options ? " with " : "",
                       *options ? (int)strlen(options) - 1 : 0, options);
    close(module);
}

void vpvr_guest_load_modules(void)
{
    char command_line[COMMAND_LINE_SIZE];
    FILE *file = fopen("/proc/cmdline", "re");
    if (!file || !fgets(command_line, sizeof command_line, file))
        vpvr_guest_die("cannot read the kernel's command line");
    fclose(file);

    /* The host has seen what it needs of the boot, and the console is slow. */
    vpvr_guest_write_text("/proc/sys/kernel/printk", "5\n");
    /* The list has all that ivtv asks for, and starting modprobe for each would take seconds. */
    vpvr_guest_write_text(MODULE_HELPER, "\n");
    for (char **path = vpvr_guest_read_list(VPVR_GUEST_MODULES); *path; path++)
        load_module(*path, command_line);
    vpvr_guest_write_text(MODULE_HELPER, VPVR_GUEST_INIT "\n");
    mkdir("/run/modprobe.d", 0755);
    vpvr_guest_write_text("/run/modprobe.d/vpvr.conf", modprobe_rules);
}

static bool modprobe(const char *option, const char *module)
{
    const pid_t child = fork();
    if (child == 0) {
        execlp("modprobe", "modprobe", option, module, NULL);
        _exit(EXIT_FAILURE);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static bool add_sound_card(void)
{
    /* A built-in ivtv never asks for a sound card. */
    if (access(IVTV_USERS, F_OK) != 0)
        return modprobe("--ignore-install", "ivtv-alsa");
    /* Merely binding the card again would give its nodes other numbers. */
    if (syscall(SYS_delete_module, "ivtv", O_NONBLOCK) != 0) {
        fputs("vpvr: ivtv-alsa gets no sound card while the card is open or has ivtvfb\n", stderr);
        return false;
    }
    mkdir(SOUND_WANTED, 0755);
    const bool loaded = modprobe("--quiet", "ivtv");
    for (int tries = 0; loaded && tries < SOUND_CARD_TRIES && access(SOUND_CARD, F_OK) != 0;
         tries++)
        vpvr_guest_pause();
    rmdir(SOUND_WANTED);
    return access(SOUND_CARD, F_OK) == 0;
}

/* The kernel's arguments are those of modprobe: -q -- NAME. */
int vpvr_guest_module_helper(char **arguments)
{
    static char name[] = "modprobe";
    for (char **argument = arguments; *argument; argument++) {
        if (strcmp(*argument, ADD_SOUND) == 0)
            return add_sound_card() ? EXIT_SUCCESS : EXIT_FAILURE;
        if (strcmp(*argument, "ivtv-alsa") == 0)
            return access(SOUND_WANTED, F_OK) == 0 && modprobe("--ignore-install", *argument)
                       ? EXIT_SUCCESS
                       : EXIT_FAILURE;
    }
    arguments[0] = name;
    execvp(name, arguments);
    return EXIT_FAILURE;
}
