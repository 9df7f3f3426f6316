/* SPDX-License-Identifier: MIT */
/*
 * The initramfs stays the root, because the kernel looks there for firmware and for modprobe.
 * The host's top-level directories are bound into it.
 */
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vm/guest/guest.h"

#define HOST VPVR_GUEST_FILES "/host"
#define SHARE_OPTIONS "trans=virtio,version=9p2000.L,msize=512000,"

static void make_directories(const char *path)
{
    char *partial = vpvr_guest_format("%s/", path);
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(partial, 0755);
        *slash = '/';
    }
    free(partial);
}

static bool try_mount(const char *source, const char *path, const char *type, unsigned long flags,
                      const char *options)
{
    make_directories(path);
    return mount(source, path, type, flags, options) == 0;
}

static void must_mount(const char *source, const char *path, const char *type, unsigned long flags,
                       const char *options)
{
    if (!try_mount(source, path, type, flags, options))
        vpvr_guest_die("cannot mount %s on %s", type, path);
}

static void make_link(const char *target, const char *path)
{
    if (symlink(target, path) != 0)
        vpvr_guest_die("cannot make the link %s", path);
}

void vpvr_guest_mount_system(void)
{
    must_mount("dev", "/dev", "devtmpfs", 0, NULL);
    must_mount("proc", "/proc", "proc", 0, NULL);
    must_mount("sys", "/sys", "sysfs", 0, NULL);
    must_mount("run", "/run", "tmpfs", 0, NULL);
    must_mount("tmp", "/run/tmp", "tmpfs", 0, NULL);
    must_mount("shm", "/dev/shm", "tmpfs", 0, NULL);
    try_mount("pts", "/dev/pts", "devpts", 0, NULL);
    try_mount("debug", "/sys/kernel/debug", "debugfs", 0, NULL);
    try_mount("trace", "/sys/kernel/tracing", "tracefs", 0, NULL);
    make_link("/proc/self/fd", "/dev/fd");
    make_link("fd/0", "/dev/stdin");
    make_link("fd/1", "/dev/stdout");
    make_link("fd/2", "/dev/stderr");
}

/* Calls `adopt` for each entry of a directory of the host's whose place in ours is still free. */
static void adopt_entries(const char *theirs, const char *ours,
                          void (*adopt)(const char *source, const char *path))
{
    DIR *directory = opendir(theirs);
    if (!directory)
        vpvr_guest_die("cannot read %s", theirs);
    for (const struct dirent *entry; (entry = readdir(directory));) {
        char *source = vpvr_guest_format("%s/%s", theirs, entry->d_name);
        char *path = vpvr_guest_format("%s/%s", ours, entry->d_name);
        struct stat taken;
        if (lstat(path, &taken) != 0)
            adopt(source, path);
        free(source);
        free(path);
    }
    closedir(directory);
}

/* What the host's user cannot reach is left out. */
static void bind_entry(const char *source, const char *path)
{
    struct stat entry;
    if (lstat(source, &entry) != 0)
        return;
    if (S_ISLNK(entry.st_mode)) {
        char target[PATH_MAX] = "";
        if (readlink(source, target, sizeof target - 1) > 0)
            make_link(target, path);
    } else if (S_ISDIR(entry.st_mode) ? mkdir(path, 0755) == 0 : mknod(path, S_IFREG, 0) == 0) {
        mount(source, path, NULL, MS_BIND, NULL);
    }
}

/* Our /lib holds the tested kernel's modules and our firmware; the rest leads to the host's. */
static void link_libraries(void)
{
    char resolved[PATH_MAX];
    if (!realpath(HOST "/lib", resolved))
        return;
    const bool merged = strcmp(resolved, HOST "/usr/lib") == 0;
    adopt_entries(merged ? "/usr/lib" : resolved, "/lib", make_link);
}

void vpvr_guest_mount_host(const char *directory)
{
    /* The directory is cached only as far as mmap needs, so that each side sees the other's files.
     */
    static const char writable[] = SHARE_OPTIONS "cache=mmap";
    const bool all_writable = strcmp(directory, "/") == 0;
    if (all_writable)
        must_mount(VPVR_TAG_DIRECTORY, HOST, "9p", 0, writable);
    else
        must_mount(VPVR_TAG_HOST, HOST, "9p", MS_RDONLY, SHARE_OPTIONS "cache=loose");

    /* Kernels build an empty /root into every initramfs. */
    rmdir("/root");
    adopt_entries(HOST, "", bind_entry);
    link_libraries();
    /* The host's module options and blacklists are meant for its own hardware. */
    mount("none", "/etc/modprobe.d", "tmpfs", 0, NULL);

    if (!all_writable)
        must_mount(VPVR_TAG_DIRECTORY, directory, "9p", 0, writable);
    mount(NULL, "/", NULL, MS_REMOUNT | MS_BIND | MS_RDONLY, NULL);
    if (chdir(directory) != 0)
        vpvr_guest_die("cannot enter %s", directory);
}
