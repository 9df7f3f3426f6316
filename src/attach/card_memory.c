/* SPDX-License-Identifier: MIT */
#include "attach/card_memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "card/state.h"

#define PAGE 4096u

/* Sealed, so that the other process cannot shrink it and give us SIGBUS. */
static uint8_t *map_new_file(size_t size, int *descriptor)
{
    *descriptor = memfd_create("vpvr-card", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (*descriptor < 0 || ftruncate(*descriptor, (off_t)size) != 0 ||
        fcntl(*descriptor, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0)
        return NULL;
    void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, *descriptor, 0);
    return bytes == MAP_FAILED ? NULL : bytes;
}

struct vpvr_card_memory *vpvr_card_memory_share(struct vpvr_card *card)
{
    struct vpvr_card_memory *memory = vpvr_alloc(sizeof *memory);
    memory->bytes = map_new_file(VPVR_MEMORY_SIZE, &memory->descriptor);
    memory->i2c_levels = map_new_file(PAGE, &memory->i2c_descriptor);
    if (!memory->bytes || !memory->i2c_levels) {
        vpvr_card_memory_free(memory);
        return NULL;
    }
    card->i2c_levels = memory->i2c_levels;
    vpvr_card_use_memory(card, memory->bytes);
    return memory;
}

static bool is_same_file(int one, int other)
{
    struct stat ours, theirs;
    return fstat(one, &ours) == 0 && fstat(other, &theirs) == 0 && ours.st_dev == theirs.st_dev &&
           ours.st_ino == theirs.st_ino;
}

bool vpvr_is_card_memory(const struct vpvr_card_memory *memory, int descriptor)
{
    return memory && (is_same_file(memory->descriptor, descriptor) ||
                      is_same_file(memory->i2c_descriptor, descriptor));
}

void vpvr_card_memory_free(struct vpvr_card_memory *memory)
{
    if (!memory)
        return;
    if (memory->bytes)
        munmap(memory->bytes, VPVR_MEMORY_SIZE);
    if (memory->i2c_levels)
        munmap(memory->i2c_levels, PAGE);
    vpvr_close(&memory->descriptor);
    vpvr_close(&memory->i2c_descriptor);
    free(memory);
}
