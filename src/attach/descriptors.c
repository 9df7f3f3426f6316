/* SPDX-License-Identifier: MIT */
#include "attach/descriptors.h"

#include <sys/socket.h>

#include "base/files.h"

ssize_t vpvr_receive(int socket, void *data, size_t length, struct vpvr_descriptors *descriptors)
{
    _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof descriptors->items)];
    struct msghdr message = {
        .msg_iov = &(struct iovec){data, length},
        .msg_iovlen = 1,
        .msg_control = control,
        .msg_controllen = sizeof control,
    };
    const ssize_t got = recvmsg(socket, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    if (got <= 0)
        return got;
    descriptors->overflowed |= (message.msg_flags & MSG_CTRUNC) != 0;
    const struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
    if (!rights || rights->cmsg_level != SOL_SOCKET || rights->cmsg_type != SCM_RIGHTS)
        return got;
    for (size_t at = 0; CMSG_LEN(at + sizeof(int)) <= rights->cmsg_len; at += sizeof(int)) {
        int descriptor;
        memcpy(&descriptor, control + CMSG_LEN(at), sizeof descriptor);
        if (descriptors->count < VPVR_MAX_DESCRIPTORS) {
            descriptors->items[descriptors->count++] = descriptor;
        } else {
            vpvr_close(&descriptor);
            descriptors->overflowed = true;
        }
    }
    return got;
}

void vpvr_descriptors_close(struct vpvr_descriptors *descriptors)
{
    while (descriptors->count > 0)
        vpvr_close(&descriptors->items[--descriptors->count]);
    descriptors->overflowed = false;
}
