/* SPDX-License-Identifier: MIT */
#include "attach/vfio_user/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"

#define BACKLOG 8

static int new_socket(void)
{
    return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

static void close_keeping_errno(int descriptor)
{
    const int saved = errno;
    if (descriptor >= 0)
        close(descriptor);
    errno = saved;
}

/* fchmod() comes first: bind() gives the file the socket's mode, so others never have access. */
static int listen_at(const struct sockaddr_un *address)
{
    const int listener = new_socket();
    if (listener >= 0 && fchmod(listener, S_IRUSR | S_IWUSR) == 0 &&
        bind(listener, (const struct sockaddr *)address, sizeof *address) == 0 &&
        listen(listener, BACKLOG) == 0)
        return listener;
    close_keeping_errno(listener);
    return -1;
}

static bool remove_stale_socket(const struct sockaddr_un *address, struct vpvr_error *error)
{
    const char *path = address->sun_path;
    struct stat file;
    if (lstat(path, &file) != 0)
        return true;
    if (!S_ISSOCK(file.st_mode))
        return vpvr_fail(error, "cannot listen on %s: it exists and is not a socket", path);
    const int probe = new_socket();
    const bool live =
        probe >= 0 && (connect(probe, (const struct sockaddr *)address, sizeof *address) == 0 ||
                       errno == EAGAIN || errno == EPROTOTYPE);
    close_keeping_errno(probe);
    if (live)
        return vpvr_fail(error, "cannot listen on %s: another program is using it", path);
    return (errno == ECONNREFUSED && unlink(path) == 0) ||
           vpvr_fail(error, "cannot replace the socket %s: %s", path, strerror(errno));
}

bool vpvr_listener_open(struct vpvr_listener *listener, const char *path, struct vpvr_error *error)
{
    const size_t length = strlen(path);
    *listener = (struct vpvr_listener){.socket = -1, .address.sun_family = AF_UNIX};
    if (length == 0 || length > VPVR_MAX_SOCKET_PATH)
        return vpvr_fail(error, "a socket's path must have 1 to %zu bytes, and this one has %zu",
                         VPVR_MAX_SOCKET_PATH, length);
    memcpy(listener->address.sun_path, path, length);
    if (!remove_stale_socket(&listener->address, error))
        return false;
    listener->socket = listen_at(&listener->address);
    if (listener->socket >= 0 && lstat(path, &listener->file) == 0)
        return true;
    close_keeping_errno(listener->socket);
    return vpvr_fail(error, "cannot listen on %s: %s", path, strerror(errno));
}

void vpvr_listener_close(struct vpvr_listener *listener)
{
    struct stat file;
    if (lstat(listener->address.sun_path, &file) == 0 && file.st_dev == listener->file.st_dev &&
        file.st_ino == listener->file.st_ino)
        unlink(listener->address.sun_path);
    close(listener->socket);
}

/* The directory is named by a descriptor, since its path may be too long for a socket. */
static int listen_in(const char *directory, int *handle)
{
    const int parent = open(directory, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (parent < 0)
        return -1;
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/card", parent);
    const int listener = listen_at(&address);
    if (listener >= 0) {
        *handle = open(address.sun_path, O_PATH | O_CLOEXEC);
        unlink(address.sun_path);
    }
    close_keeping_errno(parent);
    if (*handle >= 0)
        return listener;
    close_keeping_errno(listener);
    return -1;
}

int vpvr_listen_unnamed(int *handle)
{
    const char *const places[] = {getenv("TMPDIR"), "/tmp", "/dev/shm"};
    int listener = *handle = -1;
    for (size_t i = 0; listener < 0 && i < VPVR_COUNT(places); i++) {
        if (!places[i] || !*places[i])
            continue;
        char *directory = vpvr_format("%s/vpvr-XXXXXX", places[i]);
        if (mkdtemp(directory)) {
            listener = listen_in(directory, handle);
            rmdir(directory);
        }
        free(directory);
    }
    return listener;
}
