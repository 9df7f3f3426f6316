/* SPDX-License-Identifier: MIT */
#include "format/vbi/t42.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

struct vpvr_t42 {
    char *path;
    int file;
    uint64_t packets;
};

static bool measure(struct vpvr_t42 *t42, struct vpvr_error *error)
{
    struct stat status;
    if (t42->file < 0 || fstat(t42->file, &status) != 0)
        return vpvr_fail_errno(error, errno, "cannot read %s: %s", t42->path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return vpvr_fail_as(error, DATA, "cannot read teletext from %s: not a regular file",
                            t42->path);
    const uint64_t length = status.st_size, spare = length % VPVR_T42_PACKET;
    if (spare)
        return vpvr_fail_as(error, DATA,
                            "%s, offset %" PRIu64 ": the last packet has %" PRIu64
                            " bytes; a T42 file is whole packets of %d",
                            t42->path, length - spare, spare, VPVR_T42_PACKET);
    t42->packets = length / VPVR_T42_PACKET;
    return t42->packets || vpvr_fail_as(error, DATA, "%s is empty", t42->path);
}

struct vpvr_t42 *vpvr_t42_open(const char *path, struct vpvr_error *error)
{
    struct vpvr_t42 *t42 = vpvr_alloc(sizeof *t42);
    t42->path = vpvr_format("%s", path);
    /* Without O_NONBLOCK a FIFO would hang before it could be refused. */
    t42->file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (measure(t42, error))
        return t42;
    vpvr_t42_close(t42);
    return NULL;
}

void vpvr_t42_close(struct vpvr_t42 *t42)
{
    if (!t42)
        return;
    if (t42->file >= 0)
        close(t42->file);
    free(t42->path);
    free(t42);
}

uint64_t vpvr_t42_packets(const struct vpvr_t42 *t42)
{
    return t42->packets;
}

bool vpvr_t42_read(struct vpvr_t42 *t42, uint64_t first, size_t count, uint8_t *packets,
                   struct vpvr_error *error)
{
    const uint64_t offset = first * VPVR_T42_PACKET;
    const ssize_t length = count * VPVR_T42_PACKET;
    const ssize_t got = TEMP_FAILURE_RETRY(pread(t42->file, packets, length, offset));
    return got == length ||
           vpvr_fail_errno(error, got < 0 ? errno : EIO, "%s, offset %" PRIu64 ": %s", t42->path,
                           offset, got < 0 ? strerror(errno) : "the file has become shorter");
}
