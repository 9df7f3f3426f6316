/* SPDX-License-Identifier: MIT */
/* cmocka, with the headers that it needs first, and seeded random numbers. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* Tells the static analyser what cmocka's assertions do not: a failure does not return. */
#define require(condition)              \
    do {                                \
        if (!(condition)) {             \
            fail_msg("%s", #condition); \
            abort();                    \
        }                               \
    } while (0)

uint32_t random_word(uint64_t *seed);
/* From `low` to `high`, both included. */
uint32_t random_between(uint64_t *seed, uint32_t low, uint32_t high);
void random_bytes(uint64_t *seed, void *data, size_t length);

#endif
