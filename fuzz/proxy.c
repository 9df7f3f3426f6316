/* SPDX-License-Identifier: MIT */
/* The protocols of QEMU's x-pci-proxy-dev and qtest. */
#include "attach/proxy/proxy.h"

#include <unistd.h>

#include "peer.h"

#define MAX_MESSAGES 64
#define COMMANDS 9 /* one is unknown */
#define RAM_MAP 0
#define SECTIONS 8

struct header {
    uint64_t command;
    uint64_t size;
};

static void send_message(const struct peer *peer, struct supply *supply)
{
    struct vpvr_buffer message = {0};
    struct header header = {take(supply, 1) % COMMANDS, 0};
    vpvr_buffer_extend(&message, sizeof header);
    for (size_t i = 0; header.command == RAM_MAP && i < 3; i++) {
        peer_take_words(supply, &message, 4);
        vpvr_buffer_fill(&message, 0, (SECTIONS - 2) * sizeof(uint64_t));
    }
    if (header.command != RAM_MAP)
        peer_take_words(supply, &message, 5);
    header.size = take(supply, 1) < 0xf8 ? message.length - sizeof header : take_word(supply);
    memcpy(message.data, &header, sizeof header);
    peer_send(peer, supply, message.data, message.length);
    vpvr_buffer_free(&message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct supply supply = {data, size};
    const int first_free = first_free_descriptor();
    const struct peer device = peer_connect(), qtest = peer_connect();
    const struct vpvr_proxy_settings settings = {
        .device_socket = device.cards_socket,
        .qtest_socket = qtest.cards_socket,
        .trap_windows = take(&supply, 1) % (VPVR_PROXY_MAX_TRAPS + 1),
    };
    struct vpvr_proxy *proxy = vpvr_proxy_new(fresh_card(&supply), &settings);

    struct vpvr_error error;
    bool understood = true;
    for (uint32_t i = 0; understood && i < MAX_MESSAGES && supply.size; i++) {
        const uint32_t kind = take(&supply, 1);
        if (kind < 0xf0) {
            send_message(&device, &supply);
        } else {
            const struct supply noise = take_bytes(&supply, take(&supply, 1));
            peer_send(kind % 2 ? &device : &qtest, &supply, noise.data, noise.size);
        }
        struct pollfd watches[VPVR_PROXY_WATCHES];
        vpvr_proxy_watch(proxy, watches);
        watches[0].revents = POLLIN;
        watches[1].revents = kind < 0xf0 ? 0 : POLLIN;
        understood = vpvr_proxy_serve(proxy, watches, &error);
        peer_drain(&device);
    }
    EXPECT(understood || strstr(error.text, "QEMU"));
    vpvr_proxy_free(proxy);
    close(device.socket);
    close(qtest.socket);
    EXPECT(first_free_descriptor() == first_free);
    return 0;
}
