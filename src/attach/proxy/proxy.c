/* SPDX-License-Identifier: MIT */
#include "attach/proxy/proxy.h"

#include <errno.h>
#include <linux/pci_regs.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "attach/descriptors.h"
#include "attach/guest_ram.h"
#include "attach/pacer.h"
#include "base/error.h"

/* qtest's replies are read this many at a time; to wake for each would burden an idle card. */
#define QTEST_BATCH 32

enum command {
    COMMAND_RAM_MAP,
    COMMAND_REPLY,
    COMMAND_CONFIG_WRITE,
    COMMAND_CONFIG_READ,
    COMMAND_BAR_WRITE,
    COMMAND_BAR_READ,
    COMMAND_SET_IRQ_DESCRIPTORS,
    COMMAND_RESET,
};

/* QEMU sends its structs as they lie in memory. */
struct message {
    int32_t command;
    uint64_t size; /* of the payload */
    union {
        uint64_t reply;
        struct {
            uint64_t address[VPVR_MAX_DESCRIPTORS];
            uint64_t size[VPVR_MAX_DESCRIPTORS];
            uint64_t offset[VPVR_MAX_DESCRIPTORS];
        } ram;
        struct {
            uint32_t offset;
            uint32_t value;
            uint32_t size;
        } config;
        struct {
            uint64_t address;
            uint8_t value[8];
            uint32_t size;
        } bar;
    } payload;
};

#define HEADER_SIZE offsetof(struct message, payload)

struct vpvr_proxy {
    struct vpvr_card *card;
    struct vpvr_proxy_settings settings;
    struct vpvr_pacer pacer;
    struct vpvr_guest_ram ram;
    bool connected;
    bool realized; /* QEMU has sized the BARs; later accesses are the guest's */
    bool qtest_works;
    bool levels[2]; /* of our card's interrupt, and of the card that shares its line */
    uint32_t unread_replies;

    /* The request being received. */
    struct message request;
    size_t received;
    struct vpvr_descriptors descriptors;
};

static void send_to_qemu(struct vpvr_proxy *proxy, int socket, const void *data, size_t length)
{
    if (TEMP_FAILURE_RETRY(send(socket, data, length, MSG_NOSIGNAL)) != (ssize_t)length)
        proxy->connected = false;
}

static bool dma_read(void *opaque, uint32_t address, void *data, size_t length)
{
    const struct vpvr_proxy *proxy = opaque;
    return vpvr_guest_ram_read(&proxy->ram, address, data, length);
}

static bool dma_write(void *opaque, uint32_t address, const void *data, size_t length)
{
    const struct vpvr_proxy *proxy = opaque;
    return vpvr_guest_ram_write(&proxy->ram, address, data, length);
}

/* Does not wait for qtest's reply: QEMU may be waiting for ours, and both would hang. */
static void set_irq(void *opaque, bool level)
{
    struct vpvr_proxy *owner = ((struct vpvr_proxy *)opaque)->settings.line_owner;
    struct vpvr_proxy *proxy = owner ? owner : opaque;
    proxy->levels[owner != NULL] = level;
    char line[80];
    const int length =
        snprintf(line, sizeof line, "set_irq_in /machine/ioapic unnamed-gpio-in %u %d\n",
                 proxy->settings.ioapic_pin, proxy->levels[0] || proxy->levels[1]);
    send_to_qemu(proxy, proxy->settings.qtest_socket, line, (size_t)length);
    proxy->unread_replies++;
}

static bool read_qtest_replies(struct vpvr_proxy *proxy, struct vpvr_error *error)
{
    char text[1024];
    const ssize_t length = recv(proxy->settings.qtest_socket, text, sizeof text - 1, MSG_DONTWAIT);
    if (length <= 0) {
        if (length == 0 || errno != EAGAIN)
            proxy->connected = false;
        return true;
    }
    text[length] = '\0';
    proxy->qtest_works = true;
    proxy->unread_replies = 0;
    const char *refusal = text + strspn(text, "OK\n");
    if (*refusal)
        return vpvr_fail(error, "QEMU refuses the card's interrupt: %.*s",
                         (int)strcspn(refusal, "\n"), refusal);
    return true;
}

/* A section that cannot be mapped is left out, and DMA to it is then a DMA error. */
static void map_ram(struct vpvr_proxy *proxy)
{
    const struct message *request = &proxy->request;
    vpvr_guest_ram_clear(&proxy->ram);
    for (size_t i = 0; i < proxy->descriptors.count; i++) {
        const struct vpvr_ram_section section = {
            .address = request->payload.ram.address[i],
            .size = request->payload.ram.size[i],
            .readable = true,
            .writable = true,
        };
        if (!vpvr_is_card_memory(proxy->settings.memory, proxy->descriptors.items[i]))
            vpvr_guest_ram_add(&proxy->ram, section, proxy->descriptors.items[i],
                               request->payload.ram.offset[i]);
    }
}

static uint32_t read_config(struct vpvr_proxy *proxy, uint32_t offset, uint32_t size)
{
    const bool is_trap_window = offset >= PCI_BASE_ADDRESS_1 &&
                                offset < PCI_BASE_ADDRESS_1 + 4 * proxy->settings.trap_windows;
    if (is_trap_window && !proxy->realized)
        return ~(VPVR_TRAP_SIZE - 1);
    return vpvr_card_config_read(proxy->card, offset, size);
}

/* The address is a bus address, whichever BAR it came through. */
static uint64_t access_bar(struct vpvr_proxy *proxy)
{
    const struct message *request = &proxy->request;
    const uint32_t base = vpvr_card_config_read(proxy->card, PCI_BASE_ADDRESS_0, 4) &
                          (uint32_t)PCI_BASE_ADDRESS_MEM_MASK;
    const uint64_t offset = request->payload.bar.address - base;
    const uint32_t size = request->payload.bar.size;
    uint64_t value = 0;
    if (offset >= VPVR_BAR_SIZE || size > sizeof value)
        return UINT64_MAX;
    if (request->command == COMMAND_BAR_WRITE)
        vpvr_card_write(proxy->card, (uint32_t)offset, request->payload.bar.value, size);
    else
        vpvr_card_read(proxy->card, (uint32_t)offset, &value, size);
    return value;
}

static bool dispatch(struct vpvr_proxy *proxy, struct vpvr_error *error)
{
    const struct message *request = &proxy->request;
    struct message reply = {.command = COMMAND_REPLY, .size = sizeof reply.payload.reply};
    switch (request->command) {
    case COMMAND_RAM_MAP:
        map_ram(proxy);
        return true;
    case COMMAND_SET_IRQ_DESCRIPTORS:
        return true;
    case COMMAND_CONFIG_WRITE:
        vpvr_card_config_write(proxy->card, request->payload.config.offset,
                               request->payload.config.value, request->payload.config.size);
        break;
    case COMMAND_CONFIG_READ:
        reply.payload.reply =
            read_config(proxy, request->payload.config.offset, request->payload.config.size);
        break;
    case COMMAND_BAR_WRITE:
    case COMMAND_BAR_READ:
        reply.payload.reply = access_bar(proxy);
        break;
    case COMMAND_RESET:
        /* QEMU resets the machine once after building it, before the guest's first instruction. */
        proxy->realized = true;
        vpvr_card_reset(proxy->card);
        break;
    default:
        return vpvr_fail(error, "QEMU sent the unknown proxy command %d", request->command);
    }
    send_to_qemu(proxy, proxy->settings.device_socket, &reply, HEADER_SIZE + reply.size);
    return true;
}

/* Takes what has arrived of the request's first `length` bytes. True once they are all here. */
static bool receive(struct vpvr_proxy *proxy, size_t length)
{
    if (proxy->received >= length)
        return true;
    const ssize_t got =
        vpvr_receive(proxy->settings.device_socket, (uint8_t *)&proxy->request + proxy->received,
                     length - proxy->received, &proxy->descriptors);
    if (got <= 0) {
        if (got == 0 || errno != EAGAIN)
            proxy->connected = false;
        return false;
    }
    proxy->received += (size_t)got;
    return proxy->received == length;
}

static void clear_request(struct vpvr_proxy *proxy)
{
    vpvr_descriptors_close(&proxy->descriptors);
    proxy->request = (struct message){0};
    proxy->received = 0;
}

static bool serve_request(struct vpvr_proxy *proxy, struct vpvr_error *error)
{
    if (!receive(proxy, HEADER_SIZE))
        return true;
    if (proxy->request.size > sizeof proxy->request.payload)
        return vpvr_fail(error, "QEMU sent a proxy message that is too long");
    if (!receive(proxy, HEADER_SIZE + proxy->request.size))
        return true;
    const bool understood = dispatch(proxy, error);
    clear_request(proxy);
    return understood;
}

struct vpvr_proxy *vpvr_proxy_new(struct vpvr_card *card,
                                  const struct vpvr_proxy_settings *settings)
{
    struct vpvr_proxy *proxy = vpvr_alloc(sizeof *proxy);
    proxy->card = card;
    proxy->settings = *settings;
    proxy->connected = true;
    vpvr_pacer_start(&proxy->pacer, card);
    const struct vpvr_host host = {sizeof host, proxy, dma_read, dma_write, set_irq};
    vpvr_card_set_host(card, &host);
    return proxy;
}

void vpvr_proxy_free(struct vpvr_proxy *proxy)
{
    if (!proxy)
        return;
    vpvr_card_set_host(proxy->card, NULL);
    clear_request(proxy);
    vpvr_guest_ram_clear(&proxy->ram);
    close(proxy->settings.device_socket);
    if (!proxy->settings.line_owner)
        close(proxy->settings.qtest_socket);
    free(proxy);
}

uint64_t vpvr_proxy_watch(const struct vpvr_proxy *proxy, struct pollfd watches[VPVR_PROXY_WATCHES])
{
    watches[0] = (struct pollfd){proxy->connected ? proxy->settings.device_socket : -1, POLLIN, 0};
    const bool listens =
        proxy->connected && (!proxy->qtest_works || proxy->unread_replies >= QTEST_BATCH);
    watches[1] = (struct pollfd){listens ? proxy->settings.qtest_socket : -1, POLLIN, 0};
    return proxy->connected ? vpvr_pacer_delay(&proxy->pacer) : VPVR_NEVER;
}

bool vpvr_proxy_serve(struct vpvr_proxy *proxy, const struct pollfd watches[VPVR_PROXY_WATCHES],
                      struct vpvr_error *error)
{
    if (!proxy->connected)
        return true;
    vpvr_pacer_run(&proxy->pacer);
    return (!watches[1].revents || read_qtest_replies(proxy, error)) &&
           (!watches[0].revents || serve_request(proxy, error));
}
