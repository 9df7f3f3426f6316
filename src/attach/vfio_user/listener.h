/* SPDX-License-Identifier: MIT */
/* A listening socket in the file system, which only its owner may use. */
#ifndef VPVR_ATTACH_VFIO_USER_LISTENER_H
#define VPVR_ATTACH_VFIO_USER_LISTENER_H

#include <sys/stat.h>
#include <sys/un.h>
#include <vpvr/common.h>

#define VPVR_MAX_SOCKET_PATH (sizeof((struct sockaddr_un){0}.sun_path) - 1)

struct vpvr_listener {
    int socket;
    struct sockaddr_un address;
    struct stat file;
};

/* Replaces a socket on which nobody listens, and no other file. */
bool vpvr_listener_open(struct vpvr_listener *listener, const char *path, struct vpvr_error *error);

/* Removes the file too, unless another has taken its place. */
void vpvr_listener_close(struct vpvr_listener *listener);

/*
 * Makes a listening socket whose file is already removed. A process that inherits `*handle` can
 * still connect, to /proc/self/fd/HANDLE. Returns the socket, or sets errno and both are -1.
 */
int vpvr_listen_unnamed(int *handle);

#endif
