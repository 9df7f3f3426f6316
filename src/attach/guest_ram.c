#include "attach/guest_ram.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include "base/util.h"

bool vpvr_guest_ram_add(struct vpvr_guest_ram *ram, uint64_t address, uint64_t size, int descriptor,
                        uint64_t offset)
{
    /* A mapping that passes the file's end would fault when touched. */
    struct stat file;
    if (ram->count == VPVR_RAM_SECTIONS || size > UINT64_MAX - address ||
        fstat(descriptor, &file) != 0 || offset > (uint64_t)file.st_size ||
        size > (uint64_t)file.st_size - offset)
        return false;
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, (off_t)offset);
    if (bytes == MAP_FAILED)
        return false;
    ram->sections[ram->count++] = (struct vpvr_ram_section){address, size, bytes};
    return true;
}

void vpvr_guest_ram_clear(struct vpvr_guest_ram *ram)
{
    for (size_t i = 0; i < ram->count; i++)
        munmap(ram->sections[i].bytes, ram->sections[i].size);
    ram->count = 0;
}

/* The bytes at an address, or NULL. Shortens `length` to what lies in one section. */
static uint8_t *locate(const struct vpvr_guest_ram *ram, uint64_t address, size_t *length)
{
    for (size_t i = 0; i < ram->count; i++) {
        const struct vpvr_ram_section *section = &ram->sections[i];
        const uint64_t offset = address - section->address;
        if (address >= section->address && offset < section->size) {
            *length = VPVR_MIN(*length, section->size - offset);
            return section->bytes + offset;
        }
    }
    return NULL;
}

/* Walks a range, copying it to `out` or from `in` if one is given. */
static bool walk(const struct vpvr_guest_ram *ram, uint64_t address, size_t length, uint8_t *out,
                 const uint8_t *in)
{
    for (size_t done = 0; done < length;) {
        size_t run = length - done;
        uint8_t *bytes = locate(ram, address + done, &run);
        if (!bytes)
            return false;
        if (out)
            memcpy(out + done, bytes, run);
        if (in)
            memcpy(bytes, in + done, run);
        done += run;
    }
    return true;
}

bool vpvr_guest_ram_read(const struct vpvr_guest_ram *ram, uint64_t address, void *data,
                         size_t length)
{
    return walk(ram, address, length, NULL, NULL) && walk(ram, address, length, data, NULL);
}

bool vpvr_guest_ram_write(const struct vpvr_guest_ram *ram, uint64_t address, const void *data,
                          size_t length)
{
    return walk(ram, address, length, NULL, NULL) && walk(ram, address, length, NULL, data);
}
