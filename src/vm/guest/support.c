/* SPDX-License-Identifier: MIT */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/reboot.h>
#include <unistd.h>

#include "vm/guest/guest.h"

#define PAUSE_MICROSECONDS 10000

void vpvr_guest_die(const char *format, ...)
{
    const char *cause = strerror(errno);
    char text[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    /* Until /dev is mounted, standard error is the way to the console. */
    const int log = open("/dev/kmsg", O_WRONLY | O_CLOEXEC);
    char line[sizeof text + 128];
    snprintf(line, sizeof line, "<2>" VPVR_GUEST_FAILURE "%s: %s\n", text, cause);
    vpvr_guest_write(log < 0 ? STDERR_FILENO : log, line, strlen(line));
    reboot(RB_AUTOBOOT);
    _exit(EXIT_FAILURE);
}

char *vpvr_guest_format(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        vpvr_guest_die("cannot make a string");
    return text;
}

char **vpvr_guest_read_list(const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        vpvr_guest_die("cannot read %s", path);
    char **list = NULL;
    for (size_t count = 0;; count++) {
        list = reallocarray(list, count + 1, sizeof *list);
        if (!list)
            vpvr_guest_die("cannot read %s", path);
        size_t capacity = 0;
        list[count] = NULL;
        if (getdelim(&list[count], &capacity, '\0', file) < 0) {
            list[count] = NULL;
            fclose(file);
            return list;
        }
    }
}

bool vpvr_guest_write(int descriptor, const void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t count =
            TEMP_FAILURE_RETRY(write(descriptor, (const char *)data + done, length - done));
        if (count < 0)
            return false;
        done += (size_t)count;
    }
    return true;
}

bool vpvr_guest_write_text(const char *path, const char *text)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    if (file < 0)
        return false;
    const bool written = vpvr_guest_write(file, text, strlen(text));
    close(file);
    return written;
}

void vpvr_guest_pause(void)
{
    usleep(PAUSE_MICROSECONDS);
}
