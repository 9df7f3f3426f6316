/* The parts of a virtual machine's RAM that the card can reach by DMA. All zeros is none. */
#ifndef VPVR_ATTACH_GUEST_RAM_H
#define VPVR_ATTACH_GUEST_RAM_H

#include <vpvr/common.h>

#define VPVR_RAM_SECTIONS 32

struct vpvr_guest_ram {
    struct vpvr_ram_section {
        uint64_t address;
        uint64_t size;
        uint8_t *bytes;
    } sections[VPVR_RAM_SECTIONS];
    size_t count;
};

/* Maps part of a file at a bus address. The descriptor stays the caller's. */
bool vpvr_guest_ram_add(struct vpvr_guest_ram *ram, uint64_t address, uint64_t size, int descriptor,
                        uint64_t offset);
void vpvr_guest_ram_clear(struct vpvr_guest_ram *ram);

/* Each copies nothing unless the whole range is RAM. */
bool vpvr_guest_ram_read(const struct vpvr_guest_ram *ram, uint64_t address, void *data,
                         size_t length);
bool vpvr_guest_ram_write(const struct vpvr_guest_ram *ram, uint64_t address, const void *data,
                          size_t length);

#endif
