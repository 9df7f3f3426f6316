/* SPDX-License-Identifier: MIT */
#include "card/state.h"

enum {
    IDENTITY = 0x00,
    COMMAND = 0x04, /* with the status above it */
    CLASS = 0x08,   /* with the revision below it */
    TIMING = 0x0c,
    BAR0 = 0x10,
    SUBSYSTEM = 0x2c,
    INTERRUPT = 0x3c,
    RETRY_LIMITS = 0x40, /* not standard; Linux writes it */
};

#define MEMORY_SPACE VPVR_BIT(1)
#define BUS_MASTER VPVR_BIT(2)
#define PARITY_AND_SERR (VPVR_BIT(6) | VPVR_BIT(8))
#define INTERRUPT_DISABLE VPVR_BIT(10)
#define INTERRUPT_STATUS VPVR_BIT(19)
#define MEDIUM_DEVSEL VPVR_BIT(25)
#define PREFETCHABLE VPVR_BIT(3)
#define VIDEO_CLASS_REVISION_1 0x04000001u
#define PIN_A 0x100u
#define PIN_B 0x200u
#define HAUPPAUGE 0x0070u

static const uint32_t writable[VPVR_CONFIG_SIZE / 4] = {
    [COMMAND / 4] = MEMORY_SPACE | BUS_MASTER | PARITY_AND_SERR | INTERRUPT_DISABLE,
    [TIMING / 4] = 0xffff,
    [BAR0 / 4] = ~(VPVR_BAR_SIZE - 1),
    [INTERRUPT / 4] = 0xff,
    [RETRY_LIMITS / 4] = UINT32_MAX,
};

void vpvr_pci_reset(struct vpvr_card *card)
{
    static const uint32_t subsystem[] = {
        [VPVR_BOARD_PVR350] = 0x4000,        [VPVR_BOARD_PVR250] = 0x4009,
        [VPVR_BOARD_PVR150] = 0x8003,        [VPVR_BOARD_PVR500] = 0xe807,
        [VPVR_BOARD_PVR500_UNIT_2] = 0xe817,
    };
    const uint32_t device = vpvr_is_cx23415(card) ? VPVR_PCI_CX23415 : VPVR_PCI_CX23416;
    uint8_t *config = memset(card->config, 0, sizeof card->config);
    vpvr_put_le32(config + IDENTITY, device << 16 | VPVR_PCI_VENDOR);
    vpvr_put_le32(config + COMMAND, MEDIUM_DEVSEL);
    vpvr_put_le32(config + CLASS, VIDEO_CLASS_REVISION_1);
    vpvr_put_le32(config + BAR0, PREFETCHABLE);
    vpvr_put_le32(config + SUBSYSTEM, subsystem[card->board] << 16 | HAUPPAUGE);
    /* Pin B of slot 8 and pin A of slot 9 are one line, so a PVR-500's units share theirs. */
    vpvr_put_le32(config + INTERRUPT, card->board == VPVR_BOARD_PVR500 ? PIN_B : PIN_A);
}

bool vpvr_pci_is_bus_master(const struct vpvr_card *card)
{
    return vpvr_get_le32(card->config + COMMAND) & BUS_MASTER;
}

bool vpvr_pci_may_interrupt(const struct vpvr_card *card)
{
    return !(vpvr_get_le32(card->config + COMMAND) & INTERRUPT_DISABLE);
}

/* The bits of its aligned word that an access covers; none if it is not a valid access. */
static uint32_t byte_mask(uint32_t offset, uint32_t size)
{
    if (offset >= VPVR_CONFIG_SIZE || size < 1 || size > 4 - offset % 4)
        return 0;
    return UINT32_MAX >> (32 - 8 * size) << 8 * (offset % 4);
}

uint32_t vpvr_card_config_read(struct vpvr_card *card, uint32_t offset, uint32_t size)
{
    const uint32_t covered = byte_mask(offset, size);
    if (!covered)
        return 0;
    uint32_t word = vpvr_get_le32(card->config + (offset & ~3u));
    if ((offset & ~3u) == COMMAND && vpvr_irq_pending(card))
        word |= INTERRUPT_STATUS;
    return (word & covered) >> 8 * (offset % 4);
}

void vpvr_card_config_write(struct vpvr_card *card, uint32_t offset, uint32_t value, uint32_t size)
{
    const uint32_t covered = byte_mask(offset, size);
    if (!covered)
        return;
    uint8_t *word = card->config + (offset & ~3u);
    const uint32_t changed = covered & writable[offset / 4];
    vpvr_put_le32(word, (vpvr_get_le32(word) & ~changed) | (value << 8 * (offset % 4) & changed));
    vpvr_irq_update(card);
}
