/* SPDX-License-Identifier: MIT */
/* Card memory in a file that another process can map. */
#ifndef VPVR_ATTACH_CARD_MEMORY_H
#define VPVR_ATTACH_CARD_MEMORY_H

#include <vpvr/card.h>

struct vpvr_card_memory {
    int descriptor;
    uint8_t *bytes; /* VPVR_MEMORY_SIZE of them */
    /* A second file, which starts with a copy of I2C_GET_CLOCK and I2C_GET_DATA. */
    int i2c_descriptor;
    uint8_t *i2c_levels;
};

/*
 * Moves the card's memory to a memfd, which resets the card. NULL if the host has no memfd; the
 * card then keeps its own memory.
 */
struct vpvr_card_memory *vpvr_card_memory_share(struct vpvr_card *card);

/* Whether the descriptor refers to one of these files. `memory` may be NULL. */
bool vpvr_is_card_memory(const struct vpvr_card_memory *memory, int descriptor);

/* Only after the card has been freed. */
void vpvr_card_memory_free(struct vpvr_card_memory *memory);

#endif
