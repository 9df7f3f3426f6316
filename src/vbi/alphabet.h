/* SPDX-License-Identifier: MIT */
/*
 * Teletext's alphabets, each known by its 7-bit code in table 32 of EN 300 706. A page header has
 * only the low three bits, the national option. The rest come from packet 28 or 29, or else from
 * the region in which the TV set was sold.
 */
#ifndef VPVR_VBI_ALPHABET_H
#define VPVR_VBI_ALPHABET_H

#include "base/buffer.h"

/* A region is an index into these. */
#define VPVR_REGION_NAMES "west|czech|polish|balkan|baltic|cyrillic|greek|arabic|hebrew"
#define VPVR_REGIONS 9

/* What the packets 28 of a page, or 29 of a magazine, have named. All zeros is nothing. */
struct vpvr_designation {
    uint8_t rank;          /* of the packet: number 0 overrules number 4 */
    uint8_t first, second; /* the escape character switches between these */
};

/* Takes the 40 bytes after the address of packet 28 or 29. False if they name nothing new. */
bool vpvr_designation_take(struct vpvr_designation *designation, const uint8_t *data);

uint8_t vpvr_alphabet_code(uint8_t option, struct vpvr_designation designation, uint32_t region);

/* Such as "Czech/Slovak". NULL for a code that the table leaves free. */
const char *vpvr_alphabet_language(uint8_t code);

/* What the option means in a region, if that differs from the west and the regions before it. */
const char *vpvr_other_language(uint8_t option, uint32_t region);

/* Appends the region's name. */
void vpvr_print_region(struct vpvr_buffer *out, uint32_t region);

/* Whether a row has a word with a character that the national options replace. */
bool vpvr_has_national_word(const uint8_t *row, size_t length);

/* The character that is meant where libzvbi gives one that only looks like it. */
uint16_t vpvr_alphabet_correct(uint8_t code, uint16_t unicode);

#endif
