/* SPDX-License-Identifier: MIT */
#include "vm/qemu/version.h"

#include <stdlib.h>
#include <sys/timerfd.h>

#include "base/error.h"
#include "base/files.h"
#include "vm/process.h"

#define MAJOR_STEP VPVR_QEMU_VERSION(1, 0)
#define OLDEST VPVR_QEMU_VERSION(7, 2)
#define ANSWER_SECONDS 10

static uint32_t parse(const char *text)
{
    static const char lead[] = "QEMU emulator version ";
    const char *found = strstr(text, lead);
    if (!found)
        return 0;
    char *end;
    const unsigned long major = strtoul(found + strlen(lead), &end, 10);
    const unsigned long minor = *end == '.' ? strtoul(end + 1, NULL, 10) : 0;
    return major < MAJOR_STEP && minor < MAJOR_STEP ? (uint32_t)VPVR_QEMU_VERSION(major, minor) : 0;
}

/* A program that fails here will fail again when it is started, and be explained then. */
static uint32_t ask(char *path)
{
    int timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (timer >= 0)
        timerfd_settime(timer, 0, &(struct itimerspec){.it_value.tv_sec = ANSWER_SECONDS}, NULL);
    char option[] = "--version";
    char *const arguments[] = {path, option, NULL};
    struct vpvr_buffer answer = {0};
    struct vpvr_error ignored;
    vpvr_run_tool(arguments, NULL, timer, &answer, &ignored);
    const uint32_t version = parse(vpvr_buffer_text(&answer));
    vpvr_buffer_free(&answer);
    vpvr_close(&timer);
    return version;
}

uint32_t vpvr_qemu_version(const char *path)
{
    static char *asked;
    static uint32_t version;
    if (!asked || strcmp(asked, path) != 0) {
        free(asked);
        asked = vpvr_format("%s", path);
        version = ask(asked);
    }
    return version;
}

bool vpvr_qemu_check_version(const char *path, struct vpvr_error *error)
{
    const uint32_t version = vpvr_qemu_version(path);
    return version == 0 || version >= OLDEST ||
           vpvr_fail(error, "%s is QEMU %u.%u, but the card needs %u.%u or later", path,
                     version / MAJOR_STEP, version % MAJOR_STEP, OLDEST / MAJOR_STEP,
                     OLDEST % MAJOR_STEP);
}
