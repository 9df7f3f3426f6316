/* SPDX-License-Identifier: MIT */
/* A vfio-user client that sends anything. */
#include <unistd.h>

#include "attach/vfio_user/session.h"
#include "peer.h"

#define MAX_MESSAGES 64
#define COMMANDS 16 /* some are unknown */
#define MAX_WORDS 10

static void send_message(const struct peer *peer, struct supply *supply, uint16_t command)
{
    struct vpvr_buffer message = {0};
    struct vpvr_vfio_header header = {.command = command};
    vpvr_buffer_extend(&message, sizeof header);
    if (command == VPVR_VFIO_VERSION) {
        const struct supply text = take_bytes(supply, take(supply, 1));
        vpvr_buffer_fill(&message, 0, sizeof(struct vpvr_vfio_version));
        vpvr_buffer_append(&message, text.data, text.size);
        vpvr_buffer_fill(&message, 0, text.size > 0);
    } else {
        peer_take_words(supply, &message, take(supply, 1) % MAX_WORDS);
    }
    const uint32_t oddity = take(supply, 1);
    header.size = oddity == 0xff ? take_word(supply) : message.length;
    header.flags = oddity == 0xfe ? take_word(supply) : 0;
    memcpy(message.data, &header, sizeof header);
    peer_send(peer, supply, message.data, message.length);
    vpvr_buffer_free(&message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct vpvr_card_memory *memory;
    struct supply supply = {data, size};
    struct vpvr_card *card = fresh_card(&supply);
    if (!memory)
        memory = vpvr_card_memory_share(card);
    vpvr_card_use_memory(card, memory->bytes);
    const int first_free = first_free_descriptor();
    const struct peer peer = peer_connect();
    const struct vpvr_vfio_settings settings = {.card = card, .memory = memory, .log = touch_text};
    uint64_t now = 0;
    struct vpvr_vfio_session *session = vpvr_vfio_session_new(&settings, peer.cards_socket, now);

    enum vpvr_vfio_progress progress = VPVR_VFIO_DONE;
    for (uint32_t i = 0; progress <= VPVR_VFIO_WAITING && i < MAX_MESSAGES && supply.size; i++) {
        const uint32_t kind = take(&supply, 1);
        if (kind < 0xe0) {
            send_message(&peer, &supply, i ? kind % COMMANDS : VPVR_VFIO_VERSION);
        } else if (kind < 0xf0) {
            const struct supply noise = take_bytes(&supply, take(&supply, 1));
            peer_send(&peer, &supply, noise.data, noise.size);
        } else {
            now += VPVR_US << kind % 0x10 * 2;
        }
        struct pollfd watches[VPVR_VFIO_SESSION_WATCHES];
        struct vpvr_error error;
        vpvr_vfio_session_watch(session, watches);
        progress = vpvr_vfio_session_step(session, now, &error);
        vpvr_card_advance(card, vpvr_card_now(card));
        peer_drain(&peer);
    }
    vpvr_vfio_session_free(session);
    close(peer.socket);
    EXPECT(first_free_descriptor() == first_free);
    return 0;
}
