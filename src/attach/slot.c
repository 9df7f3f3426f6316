/* SPDX-License-Identifier: MIT */
#include <vpvr/slot.h>

#include <linux/pci_regs.h>
#include <stdlib.h>

#include "base/error.h"

#define RAM_ADDRESS 0x10000000u

struct vpvr_slot {
    struct vpvr_card *card;
    struct vpvr_bus bus;
    bool irq_level;
};

static uint8_t *ram_at(const struct vpvr_slot *slot, uint32_t address, size_t length)
{
    const uint32_t offset = address - RAM_ADDRESS;
    const bool inside = offset <= VPVR_BUS_DMA_SIZE && length <= VPVR_BUS_DMA_SIZE - offset;
    return inside ? slot->bus.dma_memory + offset : NULL;
}

static bool dma_read(void *opaque, uint32_t address, void *data, size_t length)
{
    const uint8_t *ram = ram_at(opaque, address, length);
    return ram && memcpy(data, ram, length);
}

static bool dma_write(void *opaque, uint32_t address, const void *data, size_t length)
{
    uint8_t *ram = ram_at(opaque, address, length);
    return ram && memcpy(ram, data, length);
}

static void set_irq(void *opaque, bool level)
{
    ((struct vpvr_slot *)opaque)->irq_level = level;
}

static void bus_read(void *opaque, uint32_t offset, void *data, size_t length)
{
    vpvr_card_read(((struct vpvr_slot *)opaque)->card, offset, data, length);
}

static void bus_write(void *opaque, uint32_t offset, const void *data, size_t length)
{
    vpvr_card_write(((struct vpvr_slot *)opaque)->card, offset, data, length);
}

static uint64_t bus_wait(void *opaque, uint64_t duration, bool until_interrupt)
{
    const struct vpvr_slot *slot = opaque;
    const uint64_t start = vpvr_card_now(slot->card);
    const uint64_t end = start + VPVR_MIN(duration, VPVR_NEVER - 1 - start);
    while (!(until_interrupt && slot->irq_level)) {
        const uint64_t next = VPVR_MIN(vpvr_card_next_event(slot->card), end);
        vpvr_card_advance(slot->card, next);
        if (next == end)
            break;
    }
    return vpvr_card_now(slot->card) - start;
}

struct vpvr_slot *vpvr_slot_new(struct vpvr_card *card)
{
    struct vpvr_slot *slot = vpvr_alloc(sizeof *slot);
    slot->card = card;
    slot->bus = (struct vpvr_bus){
        .size = sizeof slot->bus,
        .opaque = slot,
        .pci_device = vpvr_card_config_read(card, PCI_DEVICE_ID, 2),
        .read = bus_read,
        .write = bus_write,
        .wait = bus_wait,
        .dma_memory = vpvr_alloc(VPVR_BUS_DMA_SIZE),
        .dma_address = RAM_ADDRESS,
    };
    const struct vpvr_host host = {sizeof host, slot, dma_read, dma_write, set_irq};
    vpvr_card_set_host(card, &host);
    vpvr_card_config_write(card, PCI_COMMAND, PCI_COMMAND_MEMORY | PCI_COMMAND_MASTER, 2);
    return slot;
}

void vpvr_slot_free(struct vpvr_slot *slot)
{
    if (!slot)
        return;
    vpvr_card_set_host(slot->card, NULL);
    free(slot->bus.dma_memory);
    free(slot);
}

const struct vpvr_bus *vpvr_slot_bus(const struct vpvr_slot *slot)
{
    return &slot->bus;
}
