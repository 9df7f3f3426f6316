/* SPDX-License-Identifier: MIT */
/*
 * Puts the card into an emulator of your own: pass on its bus accesses, lend it RAM and an
 * interrupt line, and advance its clock. Here the "guest" is a few lines that make one DMA.
 *
 *     cc embed.c $(pkg-config --cflags --libs vpvr)
 */
#include <stdio.h>
#include <string.h>
#include <vpvr/card.h>

#define PCI_COMMAND 0x04
#define MEMORY_AND_BUS_MASTER 0x6
#define DMA_CONTROL 0x2000000
#define DMA_WRITE_LIST 0x200000c
#define IRQ_MASK 0x2000048
#define IRQ_DMA_TO_HOST (1u << 27)
#define LAST_ELEMENT (1u << 31)

struct machine {
    uint8_t ram[0x10000];
    bool interrupt;
};

static uint8_t *ram_at(struct machine *machine, uint32_t address, size_t length)
{
    const bool inside = address <= sizeof machine->ram && length <= sizeof machine->ram - address;
    return inside ? machine->ram + address : NULL;
}

static bool dma_read(void *machine, uint32_t address, void *data, size_t length)
{
    const uint8_t *ram = ram_at(machine, address, length);
    return ram && memcpy(data, ram, length);
}

static bool dma_write(void *machine, uint32_t address, const void *data, size_t length)
{
    uint8_t *ram = ram_at(machine, address, length);
    return ram && memcpy(ram, data, length);
}

static void set_irq(void *machine, bool level)
{
    ((struct machine *)machine)->interrupt = level;
}

/* On a little-endian host, like the list below. */
static void write_word(struct vpvr_card *card, uint32_t offset, uint32_t value)
{
    vpvr_card_write(card, offset, &value, sizeof value);
}

int main(void)
{
    static struct machine machine;
    struct vpvr_error error;
    const struct vpvr_card_settings settings = {.size = sizeof settings};
    struct vpvr_card *card = vpvr_card_new(&settings, &error);
    if (!card) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    const struct vpvr_host host = {sizeof host, &machine, dma_read, dma_write, set_irq};
    vpvr_card_set_host(card, &host);
    printf("PCI device %04x:%04x\n", vpvr_card_config_read(card, 0, 2),
           vpvr_card_config_read(card, 2, 2));

    static const char greeting[] = "hello from card memory";
    const uint32_t in_card = 0x100000, in_ram = 0x2000, list_address = 0x1000;
    const uint32_t list[] = {in_card, in_ram, sizeof greeting | LAST_ELEMENT};
    memcpy(machine.ram + list_address, list, sizeof list);
    vpvr_card_config_write(card, PCI_COMMAND, MEMORY_AND_BUS_MASTER, 2);
    vpvr_card_write(card, in_card, greeting, sizeof greeting);
    write_word(card, IRQ_MASK, ~IRQ_DMA_TO_HOST);
    write_word(card, DMA_WRITE_LIST, list_address);
    write_word(card, DMA_CONTROL, 2);

    /* An emulator would set one of its own timers to this time. */
    vpvr_card_advance(card, vpvr_card_next_event(card));
    printf("interrupt %d, and RAM says: %s\n", machine.interrupt, machine.ram + in_ram);
    vpvr_card_free(card);
    return 0;
}
