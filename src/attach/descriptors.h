/* SPDX-License-Identifier: MIT */
/* Descriptors that come with a message on a socket. */
#ifndef VPVR_ATTACH_DESCRIPTORS_H
#define VPVR_ATTACH_DESCRIPTORS_H

#include <stdbool.h>
#include <sys/types.h>

#define VPVR_MAX_DESCRIPTORS 8 /* for one message, in both protocols */

/* All zeros is none. */
struct vpvr_descriptors {
    int items[VPVR_MAX_DESCRIPTORS]; /* to keep one open, leave -1 in its place */
    size_t count;
    bool overflowed; /* more came, and were closed */
};

/* As recv() without waiting, and adds the descriptors that come with the bytes. */
ssize_t vpvr_receive(int socket, void *data, size_t length, struct vpvr_descriptors *descriptors);
void vpvr_descriptors_close(struct vpvr_descriptors *descriptors);

#endif
