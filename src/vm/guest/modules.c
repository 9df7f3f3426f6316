/* Loads the modules of the boot. Later ones are the work of the host's modprobe. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "vm/guest/guest.h"

#define COMMAND_LINE_SIZE 4096

static void set_module_helper(const char *line)
{
    const int setting = open("/proc/sys/kernel/modprobe", O_WRONLY | O_CLOEXEC);
    if (setting >= 0) {
        vpvr_guest_write(setting, line, strlen(line));
        close(setting);
    }
}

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

    /* The list has all that ivtv asks for, and starting modprobe for each would take seconds. */
    set_module_helper("\n");
    for (char **path = vpvr_guest_read_list(VPVR_GUEST_MODULES); *path; path++)
        load_module(*path, command_line);
    set_module_helper(VPVR_GUEST_INIT "\n");
}

/*
 * The kernel calls us as "init -q -- NAME". ivtv asks for ivtv-alsa unprompted, which would
 * then stand in the way of rmmod, so that one is left to the user.
 */
void vpvr_guest_modprobe(char **arguments)
{
    static char name[] = "modprobe";
    for (char **argument = arguments; *argument; argument++)
        if (strcmp(*argument, "ivtv-alsa") == 0)
            _exit(EXIT_FAILURE);
    arguments[0] = name;
    execvp(name, arguments);
    _exit(EXIT_FAILURE);
}
