/* SPDX-License-Identifier: MIT */
#include "attach/card_memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

struct vpvr_card_memory *vpvr_card_memory_share(struct vpvr_card *card)
{
    const int descriptor = memfd_create("vpvr-card", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (descriptor < 0)
        return NULL;
    void *bytes = MAP_FAILED;
    /* Sealed, so that the other process cannot shrink it and give us SIGBUS. */
    if (ftruncate(descriptor, VPVR_MEMORY_SIZE) == 0 &&
        fcntl(descriptor, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0)
        bytes = mmap(NULL, VPVR_MEMORY_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (bytes == MAP_FAILED) {
        close(descriptor);
        return NULL;
    }
    struct vpvr_card_memory *memory = vpvr_alloc(sizeof *memory);
    memory->descriptor = descriptor;
    memory->bytes = bytes;
    vpvr_card_use_memory(card, bytes);
    return memory;
}

bool vpvr_is_card_memory(const struct vpvr_card_memory *memory, int descriptor)
{
    struct stat ours, theirs;
    return memory && fstat(memory->descriptor, &ours) == 0 && fstat(descriptor, &theirs) == 0 &&
           ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino;
}

void vpvr_card_memory_free(struct vpvr_card_memory *memory)
{
    if (!memory)
        return;
    munmap(memory->bytes, VPVR_MEMORY_SIZE);
    close(memory->descriptor);
    free(memory);
}
