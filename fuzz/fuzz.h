/* SPDX-License-Identifier: MIT */
/* What the fuzz targets share. Each defines the function that libFuzzer calls. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include <stdio.h>
#include <stdlib.h>
#include <vpvr/card.h>

#include "base/error.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define EXPECT(condition) ((condition) ? (void)0 : fuzz_fail(#condition))
_Noreturn void fuzz_fail(const char *expectation);

/* The part of an input that has not been used yet. Past its end come zeros. */
struct supply {
    const uint8_t *data;
    size_t size;
};

/* A number of so many bytes. */
uint64_t take(struct supply *supply, size_t bytes);
/* A word that is likelier than chance to be a size, an address or a limit of the chip. */
uint32_t take_word(struct supply *supply);
/* As many bytes as there are, up to `size`. */
struct supply take_bytes(struct supply *supply, size_t size);

/* The path of a file with these bytes, until the next call. */
const char *as_file(struct supply contents);

/* If the file passes for T42 or SCC, reads it as `vpvr vbi` does. */
void read_vbi_file(const char *path);

/* Reads every byte, so that the sanitizer sees it. */
void touch(const void *data, size_t length);
void touch_text(const char *text);

/* A card as at power-on. Making one takes longer than most inputs do, so they are kept. */
struct vpvr_card *fresh_card(struct supply *supply);

#endif
