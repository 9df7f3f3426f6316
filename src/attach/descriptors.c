/* SPDX-License-Identifier: MIT */
#include "attach/descriptors.h"

#include <stdint.h>
#include <string.h>
#include <unistd.h>

bool vpvr_keep_descriptors(const struct msghdr *message, int *kept, size_t *count, size_t capacity)
{
    bool all = !(message->msg_flags & MSG_CTRUNC);
    const struct cmsghdr *rights = CMSG_FIRSTHDR(message);
    if (!rights || rights->cmsg_level != SOL_SOCKET || rights->cmsg_type != SCM_RIGHTS)
        return all;
    for (size_t at = 0; CMSG_LEN(at + sizeof(int)) <= rights->cmsg_len; at += sizeof(int)) {
        int descriptor;
        memcpy(&descriptor, (const uint8_t *)rights + CMSG_LEN(at), sizeof descriptor);
        if (*count < capacity) {
            kept[(*count)++] = descriptor;
        } else {
            close(descriptor);
            all = false;
        }
    }
    return all;
}
