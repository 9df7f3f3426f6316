/* SPDX-License-Identifier: MIT */
#include "check/guest_files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/files.h"
#include "check/protocol.h"

#define MAX_SIZE (256 << 20)

static int open_numbered(const char *directory, uint32_t number, int flags)
{
    char *path = vpvr_format("%s/" VPVR_CHECK_FILE, directory, number);
    const int file = open(path, flags | O_NOFOLLOW | O_CLOEXEC, 0600);
    free(path);
    return file;
}

bool vpvr_guest_file_read(const char *directory, uint32_t number, struct vpvr_buffer *contents,
                          struct vpvr_error *error)
{
    /* O_PATH first, because merely opening a device can have an effect. */
    int handle = open_numbered(directory, number, O_PATH);
    struct stat status;
    bool ok = (fstat(handle, &status) == 0 && S_ISREG(status.st_mode)) ||
              vpvr_fail(error, "the guest's " VPVR_CHECK_FILE " is not a regular file", number);
    char *path = vpvr_format("/proc/self/fd/%d", handle);
    int file = ok ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    while (file >= 0 && contents->length < MAX_SIZE && vpvr_read_some(file, contents))
        continue;
    if (ok && (errno || contents->length >= MAX_SIZE))
        ok = vpvr_fail(error, "cannot read the guest's " VPVR_CHECK_FILE ": %s", number,
                       strerror(contents->length >= MAX_SIZE ? EFBIG : errno));
    vpvr_close(&file);
    vpvr_close(&handle);
    free(path);
    return ok;
}

bool vpvr_guest_file_write(const char *directory, uint32_t number,
                           const struct vpvr_buffer *contents, struct vpvr_error *error)
{
    int file = open_numbered(directory, number, O_WRONLY | O_CREAT | O_EXCL);
    const bool written = (file >= 0 && vpvr_write_all(file, contents->data, contents->length)) ||
                         vpvr_fail(error, "cannot write " VPVR_CHECK_FILE " for the guest: %s",
                                   number, strerror(errno));
    vpvr_close(&file);
    return written;
}
