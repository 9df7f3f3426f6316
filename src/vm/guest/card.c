/* SPDX-License-Identifier: MIT */
/*
 * Makes card memory real RAM. Where BARs overlap, QEMU lets the one mapped last win, so this
 * stacks three layers: the card's BAR0, an ivshmem device's view of the same memory, and the
 * proxy's trap windows. Should BAR0 ever come out on top again, the card is merely slower.
 * vfio-user has no trap windows, so there the view is of a part that needs none.
 *
 * A fourth layer, of eight bytes, lets the driver poll the I2C lines without asking the card.
 */
#include <fcntl.h>
#include <linux/pci_regs.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "vm/guest/guest.h"

#define DEVICE "/sys/bus/pci/devices/0000:00:%02x.0/"

static int open_config(enum vpvr_slot slot)
{
    char path[64];
    snprintf(path, sizeof path, DEVICE "config", slot);
    return open(path, O_RDWR | O_CLOEXEC);
}

static bool put(int config, off_t offset, uint32_t value)
{
    return pwrite(config, &value, sizeof value, offset) == sizeof value;
}

static bool decode_memory(int config, bool on)
{
    uint16_t command;
    if (pread(config, &command, sizeof command, PCI_COMMAND) != sizeof command)
        return false;
    command = on ? command | PCI_COMMAND_MEMORY : command & ~PCI_COMMAND_MEMORY;
    return pwrite(config, &command, sizeof command, PCI_COMMAND) == sizeof command;
}

static bool place_view(enum vpvr_slot slot, uint32_t address)
{
    const int view = open_config(slot);
    if (view < 0)
        return false;
    const bool placed = decode_memory(view, false) && put(view, PCI_BASE_ADDRESS_2, address) &&
                        put(view, PCI_BASE_ADDRESS_3, 0) && decode_memory(view, true);
    close(view);
    return placed;
}

static void stack_layers(int card, uint32_t unit)
{
    uint32_t base = 0;
    if (pread(card, &base, sizeof base, PCI_BASE_ADDRESS_0) != sizeof base ||
        !(base &= (uint32_t)PCI_BASE_ADDRESS_MEM_MASK) || !decode_memory(card, true))
        return;
    char **trap = vpvr_guest_read_list(VPVR_GUEST_TRAPS);
    const bool has_view =
        place_view(VPVR_SLOT_CARD_MEMORY + unit, base + (*trap ? 0 : VPVR_GUEST_OSD_VIEW));
    for (off_t window = PCI_BASE_ADDRESS_1; has_view && *trap; trap++, window += sizeof base)
        if (!put(card, window, base + (uint32_t)strtoul(*trap, NULL, 10)))
            vpvr_guest_die("cannot place the card's trap windows");
    place_view(VPVR_SLOT_I2C_LEVELS + unit, base + VPVR_GUEST_I2C_VIEW);
}

static bool has_file(enum vpvr_slot slot, const char *name)
{
    char path[64];
    snprintf(path, sizeof path, DEVICE "%s", slot, name);
    return access(path, F_OK) == 0;
}

static uint32_t count_units(void)
{
    return has_file(VPVR_SLOT_FIRST_UNIT, "config") ? 2 : 1;
}

static enum vpvr_slot slot_of(uint32_t unit)
{
    return count_units() > 1 ? VPVR_SLOT_FIRST_UNIT + unit : VPVR_SLOT_CARD;
}

void vpvr_guest_map_card_memory(void)
{
    for (uint32_t unit = 0; unit < count_units(); unit++) {
        const int card = open_config(slot_of(unit));
        if (card < 0)
            vpvr_guest_die("cannot find the card on the PCI bus");
        stack_layers(card, unit);
        close(card);
    }
}

bool vpvr_guest_card_has_driver(void)
{
    return has_file(slot_of(0), "driver") && has_file(slot_of(count_units() - 1), "driver");
}
