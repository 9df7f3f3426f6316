/* SPDX-License-Identifier: MIT */
/* The parts of a virtual machine's RAM that the card can reach by DMA. All zeros is none. */
#ifndef VPVR_ATTACH_GUEST_RAM_H
#define VPVR_ATTACH_GUEST_RAM_H

#include <vpvr/common.h>

#define VPVR_RAM_SECTIONS 1024

struct vpvr_ram_section {
    uint64_t address;
    uint64_t size;
    bool readable;
    bool writable;
    bool by_file_io; /* with pread() and pwrite(), for a file that cannot be mapped */
    /* Set by vpvr_guest_ram_add(). */
    bool may_shrink;
    uint8_t *bytes; /* NULL if the section is not mapped */
    size_t mapped_size;
    int file;        /* for file I/O, or -1 */
    uint64_t offset; /* of the section in its mapping, or in that file */
};

static inline bool vpvr_ram_is_shared(const struct vpvr_ram_section *section)
{
    return section->bytes || section->file >= 0;
}

struct vpvr_guest_ram {
    struct vpvr_ram_section sections[VPVR_RAM_SECTIONS];
    size_t count;
};

/*
 * Maps part of a file at a bus address, and returns 0 or an errno. The descriptor stays the
 * caller's. With -1 the section is listed but not mapped, and DMA to it fails.
 */
int vpvr_guest_ram_add(struct vpvr_guest_ram *ram, struct vpvr_ram_section section, int descriptor,
                       uint64_t offset);
/* False unless just this range was added. */
bool vpvr_guest_ram_remove(struct vpvr_guest_ram *ram, uint64_t address, uint64_t size);
void vpvr_guest_ram_clear(struct vpvr_guest_ram *ram);

/* The section around an address, or NULL. */
const struct vpvr_ram_section *vpvr_guest_ram_find(const struct vpvr_guest_ram *ram,
                                                   uint64_t address);

/* Each copies nothing unless the whole range is RAM that allows it. */
bool vpvr_guest_ram_read(const struct vpvr_guest_ram *ram, uint64_t address, void *data,
                         size_t length);
bool vpvr_guest_ram_write(const struct vpvr_guest_ram *ram, uint64_t address, const void *data,
                          size_t length);

#endif
