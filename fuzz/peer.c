/* SPDX-License-Identifier: MIT */
#include "peer.h"

#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#define RAM_SIZE 0x40000
#define MAX_DESCRIPTORS 10 /* more than either protocol allows */

enum descriptor_kind {
    SEALED_RAM,
    UNSEALED_RAM,
    EVENT,
    NULL_DEVICE,
    DESCRIPTOR_KINDS
};

static int descriptors[DESCRIPTOR_KINDS];

static void open_descriptors(void)
{
    descriptors[SEALED_RAM] = memfd_create("sealed", MFD_ALLOW_SEALING);
    descriptors[UNSEALED_RAM] = memfd_create("loose", 0);
    descriptors[EVENT] = eventfd(0, 0);
    descriptors[NULL_DEVICE] = open("/dev/null", O_RDONLY);
    EXPECT(ftruncate(descriptors[SEALED_RAM], RAM_SIZE) == 0);
    EXPECT(fcntl(descriptors[SEALED_RAM], F_ADD_SEALS, F_SEAL_SHRINK) == 0);
}

int first_free_descriptor(void)
{
    if (!descriptors[NULL_DEVICE])
        open_descriptors();
    const int descriptor = dup(descriptors[NULL_DEVICE]);
    close(descriptor);
    return descriptor;
}

struct peer peer_connect(void)
{
    int pair[2];
    EXPECT(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair) == 0);
    EXPECT(ftruncate(descriptors[UNSEALED_RAM], RAM_SIZE) == 0);
    return (struct peer){pair[0], pair[1]};
}

void peer_take_words(struct supply *supply, struct vpvr_buffer *payload, size_t count)
{
    while (count-- > 0) {
        const uint32_t base = take_word(supply);
        const uint32_t word = base < 0x10000 ? base : base + take_word(supply);
        vpvr_buffer_append(payload, &word, sizeof word);
    }
}

void peer_send(const struct peer *peer, struct supply *supply, const void *data, size_t length)
{
    const uint32_t choice = take(supply, 1);
    const size_t count = choice < 0x80 ? 0 : choice < 0xe0 ? 1 : choice % MAX_DESCRIPTORS + 1;
    if (choice == 0x7f)
        EXPECT(ftruncate(descriptors[UNSEALED_RAM], 0) == 0);

    _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(MAX_DESCRIPTORS * sizeof(int))] = {0};
    const struct cmsghdr rights = {CMSG_LEN(count * sizeof(int)), SOL_SOCKET, SCM_RIGHTS};
    memcpy(control, &rights, sizeof rights);
    for (size_t i = 0; i < count; i++)
        memcpy(control + CMSG_LEN(i * sizeof(int)), &descriptors[(choice + i) % DESCRIPTOR_KINDS],
               sizeof(int));
    const union {
        const void *constant;
        void *plain;
    } bytes = {data};
    const struct msghdr message = {
        .msg_iov = &(struct iovec){bytes.plain, length},
        .msg_iovlen = 1,
        .msg_control = control,
        .msg_controllen = count ? CMSG_SPACE(count * sizeof(int)) : 0,
    };
    sendmsg(peer->socket, &message, MSG_NOSIGNAL);
}

void peer_drain(const struct peer *peer)
{
    static uint8_t bytes[0x40000];
    while (recv(peer->socket, bytes, sizeof bytes, 0) == sizeof bytes)
        continue;
}
