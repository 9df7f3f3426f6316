/* SPDX-License-Identifier: MIT */
#include "vm/initramfs.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "format/firmware.h"
#include "vm/guest/protocol.h"
#include "vm/kernel/cpio.h"

#define PAGE 4096

/* The program in guest/, embedded by the build. */
extern const uint8_t vpvr_guest_init[];
extern const uint32_t vpvr_guest_init_size;

static void add_firmware(struct vpvr_buffer *archive)
{
    vpvr_cpio_directory(archive, "/lib/firmware");
    for (enum vpvr_firmware_kind kind = 0; kind < VPVR_FIRMWARE_KINDS; kind++) {
        struct vpvr_buffer image = {0};
        vpvr_firmware_build(kind, &image);
        char *path = vpvr_format("/lib/firmware/%s", vpvr_firmware_name(kind));
        vpvr_cpio_file(archive, path, image.data, image.length);
        free(path);
        vpvr_buffer_free(&image);
    }
}

static bool is_same_file(int one, int other)
{
    struct stat a, b;
    return fstat(one, &a) == 0 && fstat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/* umask() can only tell by changing it, which another thread would feel. */
static uint32_t current_umask(void)
{
    struct vpvr_buffer status = {0};
    vpvr_read_file("/proc/self/status", &status, NULL);
    const char *line = strstr(vpvr_buffer_text(&status), "\nUmask:");
    const uint32_t mask =
        line ? (uint32_t)strtoul(strchr(line, ':') + 1, NULL, 8) : S_IWGRP | S_IWOTH;
    vpvr_buffer_free(&status);
    return mask;
}

static void add_settings(struct vpvr_buffer *archive, const struct vpvr_vm_job *job,
                         const char *directory)
{
    const bool merged = is_same_file(job->stdio[STDOUT_FILENO], job->stdio[STDERR_FILENO]);
    char *settings[VPVR_SETTINGS + 1] = {
        [VPVR_SETTING_DIRECTORY] = vpvr_format("%s", directory),
        [VPVR_SETTING_UMASK] = vpvr_format("%u", current_umask()),
        [VPVR_SETTING_MERGED] = vpvr_format("%d", merged),
    };
    vpvr_cpio_list(archive, VPVR_GUEST_SETTINGS, settings);
    for (size_t i = 0; i < VPVR_SETTINGS; i++)
        free(settings[i]);
}

int vpvr_initramfs_build(const struct vpvr_vm_job *job, const char *directory,
                         const struct vpvr_string_list *traps, struct vpvr_error *error)
{
    /* It follows the kernel's archive, which has made the directories. */
    struct vpvr_buffer archive = {0};
    vpvr_cpio_program(&archive, VPVR_GUEST_INIT, vpvr_guest_init, vpvr_guest_init_size);
    vpvr_cpio_list(&archive, VPVR_GUEST_ARGUMENTS, job->command);
    vpvr_cpio_list(&archive, VPVR_GUEST_ENVIRONMENT, environ);
    vpvr_cpio_list(&archive, VPVR_GUEST_TRAPS, traps->items);
    add_settings(&archive, job, directory);
    add_firmware(&archive);
    vpvr_cpio_end(&archive);

    const struct vpvr_buffer *modules = &job->machine->kernel->modules;
    /*
     * QEMU loads it over the last page of RAM, where SeaBIOS keeps the ACPI tables, unless its
     * size is a whole number of pages.
     */
    const size_t size = modules->length + archive.length;
    vpvr_buffer_fill(&archive, 0, (PAGE - size % PAGE) % PAGE);
    int file = memfd_create("vpvr-initramfs", MFD_CLOEXEC);
    if (file < 0 || !vpvr_write_all(file, modules->data, modules->length) ||
        !vpvr_write_all(file, archive.data, archive.length)) {
        vpvr_error_set(error, "cannot make the guest's initramfs: %s", strerror(errno));
        vpvr_close(&file);
    }
    vpvr_buffer_free(&archive);
    return file;
}
