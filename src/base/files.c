/* SPDX-License-Identifier: MIT */
#include "base/files.h"

#include <dirent.h>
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
    return cause == 0 || vpvr_fail_errno(error, cause, "cannot read %s: %s", path, strerror(cause));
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
            made = vpvr_fail_errno(error, errno, "cannot make the directory %s: %s", partial,
                                   strerror(errno));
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

char *vpvr_existing_path(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *path = vpvr_vformat(format, arguments);
    va_end(arguments);
    if (access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

char *vpvr_parent_directory(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return vpvr_format(".");
    return vpvr_format("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

void vpvr_list_directory(const char *directory, struct vpvr_string_list *paths)
{
    struct dirent **entries = NULL;
    const int count = scandir(directory, &entries, NULL, versionsort);
    for (int i = 0; i < count; i++) {
        if (entries[i]->d_name[0] != '.')
            vpvr_list_add(paths, "%s/%s", directory, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
}

bool vpvr_read_from(const char *directory, const char *name, struct vpvr_buffer *contents)
{
    char *path = vpvr_format("%s/%s", directory, name);
    const bool found = vpvr_read_file(path, contents, NULL);
    free(path);
    return found;
}

bool vpvr_read_lines_from(const char *directory, const char *name, struct vpvr_string_list *lines)
{
    struct vpvr_buffer contents = {0};
    const bool found = vpvr_read_from(directory, name, &contents);
    vpvr_list_add_split(lines, vpvr_buffer_text(&contents), "\n");
    vpvr_buffer_free(&contents);
    return found;
}
