/* SPDX-License-Identifier: MIT */
/* Descriptors that come with a message on a socket. */
#ifndef VPVR_ATTACH_DESCRIPTORS_H
#define VPVR_ATTACH_DESCRIPTORS_H

#include <stdbool.h>
#include <sys/socket.h>

/* Adds them to the `count` in `kept`. False if some found no room; those are closed. */
bool vpvr_keep_descriptors(const struct msghdr *message, int *kept, size_t *count, size_t capacity);

#endif
