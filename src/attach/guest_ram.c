/* SPDX-License-Identifier: MIT */
#include "attach/guest_ram.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/files.h"
#include "base/util.h"

/* A descriptor of its own is kept for file I/O. */
static int keep_file(struct vpvr_ram_section *section, int descriptor, uint64_t offset)
{
    if (offset > INT64_MAX || section->size > INT64_MAX - offset)
        return EINVAL;
    section->file = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    section->offset = offset;
    return section->file < 0 ? errno : 0;
}

static int map(struct vpvr_ram_section *section, int descriptor, uint64_t offset)
{
    const int seals = fcntl(descriptor, F_GET_SEALS);
    section->may_shrink = seals < 0 || !(seals & F_SEAL_SHRINK);
    /* A mapping that passes the file's end would fault when touched. */
    struct stat file;
    struct statfs system;
    if (fstat(descriptor, &file) != 0 || fstatfs(descriptor, &system) != 0 ||
        offset > (uint64_t)file.st_size || section->size > (uint64_t)file.st_size - offset ||
        section->size > SIZE_MAX / 2)
        return EINVAL;
    /* A mapping starts and ends on a page, and a section may lie anywhere in a huge one. */
    const size_t page =
        (size_t)(system.f_type == HUGETLBFS_MAGIC ? system.f_bsize : sysconf(_SC_PAGESIZE));
    section->offset = offset % page;
    section->mapped_size = vpvr_round_up(section->offset + section->size, page);
    uint8_t *pages =
        mmap(NULL, section->mapped_size, PROT_READ | (section->writable ? PROT_WRITE : 0),
             MAP_SHARED, descriptor, (off_t)(offset - section->offset));
    if (pages == MAP_FAILED)
        return errno;
    section->bytes = pages + section->offset;
    return 0;
}

int vpvr_guest_ram_add(struct vpvr_guest_ram *ram, struct vpvr_ram_section section, int descriptor,
                       uint64_t offset)
{
    if (section.size == 0 || section.size - 1 > UINT64_MAX - section.address)
        return EINVAL;
    for (size_t i = 0; i < ram->count; i++) {
        const struct vpvr_ram_section *other = &ram->sections[i];
        if (section.address - other->address < other->size ||
            other->address - section.address < section.size)
            return EEXIST;
    }
    if (ram->count == VPVR_RAM_SECTIONS)
        return ENOSPC;
    section.bytes = NULL;
    section.file = -1;
    const int failure = descriptor < 0       ? 0
                        : section.by_file_io ? keep_file(&section, descriptor, offset)
                                             : map(&section, descriptor, offset);
    if (!failure)
        ram->sections[ram->count++] = section;
    return failure;
}

static void drop(struct vpvr_guest_ram *ram, size_t index)
{
    struct vpvr_ram_section *section = &ram->sections[index];
    if (section->bytes)
        munmap(section->bytes - section->offset, section->mapped_size);
    vpvr_close(&section->file);
    ram->sections[index] = ram->sections[--ram->count];
}

bool vpvr_guest_ram_remove(struct vpvr_guest_ram *ram, uint64_t address, uint64_t size)
{
    const struct vpvr_ram_section *section = vpvr_guest_ram_find(ram, address);
    if (!section || section->address != address || section->size != size)
        return false;
    drop(ram, (size_t)(section - ram->sections));
    return true;
}

void vpvr_guest_ram_clear(struct vpvr_guest_ram *ram)
{
    while (ram->count > 0)
        drop(ram, 0);
}

const struct vpvr_ram_section *vpvr_guest_ram_find(const struct vpvr_guest_ram *ram,
                                                   uint64_t address)
{
    for (size_t i = 0; i < ram->count; i++)
        if (address - ram->sections[i].address < ram->sections[i].size)
            return &ram->sections[i];
    return NULL;
}

/*
 * If the client has truncated the file, memcpy() raises SIGBUS, whereas process_vm_readv() only
 * fails. Where a sandbox forbids that call, memcpy() is all that is left.
 */
static bool copy(const struct vpvr_ram_section *section, void *to, const void *from, size_t length)
{
    if (section->may_shrink) {
        const union {
            const void *constant;
            void *plain;
        } source = {from};
        const ssize_t copied = process_vm_readv(getpid(), &(struct iovec){to, length}, 1,
                                                &(struct iovec){source.plain, length}, 1, 0);
        if (copied >= 0 || (errno != EPERM && errno != ENOSYS))
            return copied == (ssize_t)length;
    }
    memcpy(to, from, length);
    return true;
}

static bool read_at(const struct vpvr_ram_section *section, uint64_t at, uint8_t *to, size_t length)
{
    return section->bytes
               ? copy(section, to, section->bytes + at, length)
               : TEMP_FAILURE_RETRY(pread(section->file, to, length,
                                          (off_t)(section->offset + at))) == (ssize_t)length;
}

static bool write_at(const struct vpvr_ram_section *section, uint64_t at, const uint8_t *from,
                     size_t length)
{
    return section->bytes
               ? copy(section, section->bytes + at, from, length)
               : TEMP_FAILURE_RETRY(pwrite(section->file, from, length,
                                           (off_t)(section->offset + at))) == (ssize_t)length;
}

/* Walks a range, copying it to `out` or from `in` if one is given. */
static bool walk(const struct vpvr_guest_ram *ram, uint64_t address, size_t length, bool writing,
                 uint8_t *out, const uint8_t *in)
{
    for (size_t done = 0, run; done < length; done += run) {
        const struct vpvr_ram_section *section = vpvr_guest_ram_find(ram, address + done);
        if (!section || !vpvr_ram_is_shared(section) ||
            !(writing ? section->writable : section->readable))
            return false;
        const uint64_t offset = address + done - section->address;
        run = VPVR_MIN(length - done, section->size - offset);
        if ((out && !read_at(section, offset, out + done, run)) ||
            (in && !write_at(section, offset, in + done, run)))
            return false;
    }
    return true;
}

bool vpvr_guest_ram_read(const struct vpvr_guest_ram *ram, uint64_t address, void *data,
                         size_t length)
{
    return walk(ram, address, length, false, NULL, NULL) &&
           walk(ram, address, length, false, data, NULL);
}

bool vpvr_guest_ram_write(const struct vpvr_guest_ram *ram, uint64_t address, const void *data,
                          size_t length)
{
    return walk(ram, address, length, true, NULL, NULL) &&
           walk(ram, address, length, true, NULL, data);
}
