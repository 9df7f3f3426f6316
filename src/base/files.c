/* SPDX-License-Identifier: MIT */
#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

#define READ_SIZE 0x10000
#define OPEN_DIRECTORIES 16

bool vpvr_read_some(int descriptor, struct vpvr_buffer *buffer)
{
    uint8_t *room = vpvr_buffer_extend(buffer, READ_SIZE);
    const ssize_t count = TEMP_FAILURE_RETRY(read(descriptor, room, READ_SIZE));
    buffer->length -= READ_SIZE - (size_t)VPVR_MAX(count, 0);
    if (count == 0)
        errno = 0;
    return count > 0;
}

bool vpvr_read_file(const char *path, struct vpvr_buffer *contents, struct vpvr_error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    while (file >= 0 && vpvr_read_some(file, contents))
        continue;
    const int cause = errno;
    vpvr_close(&file);
    return cause == 0 || vpvr_fail(error, "cannot read %s: %s", path, strerror(cause));
}

bool vpvr_write_all(int descriptor, const void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t count = write(descriptor, (const uint8_t *)data + done, length - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){descriptor, POLLOUT, 0}, 1, -1);
        else if (errno != EINTR)
            return false;
    }
    return true;
}

void vpvr_close(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

bool vpvr_make_directory(const char *path, struct vpvr_error *error)
{
    char *partial = vpvr_format("%s/", path);
    bool made = true;
    for (char *slash = strchr(partial + 1, '/'); made && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial, 0777) != 0 && errno != EEXIST)
            made = vpvr_fail(error, "cannot make the directory %s: %s", partial, strerror(errno));
        *slash = '/';
    }
    free(partial);
    return made;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

void vpvr_remove_tree(const char *path)
{
    nftw(path, remove_entry, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS);
}

const char *vpvr_buffer_text(struct vpvr_buffer *buffer)
{
    *vpvr_buffer_extend(buffer, 1) = '\0';
    buffer->length--;
    return (const char *)buffer->data;
}
