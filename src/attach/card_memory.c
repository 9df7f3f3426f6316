#include "attach/card_memory.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/error.h"

struct vpvr_card_memory *vpvr_card_memory_share(struct vpvr_card *card)
{
    const int descriptor = memfd_create("vpvr-card", MFD_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    void *bytes = MAP_FAILED;
    if (ftruncate(descriptor, VPVR_MEMORY_SIZE) == 0)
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

void vpvr_card_memory_free(struct vpvr_card_memory *memory)
{
    if (!memory)
        return;
    munmap(memory->bytes, VPVR_MEMORY_SIZE);
    close(memory->descriptor);
    free(memory);
}
