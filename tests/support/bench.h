/* SPDX-License-Identifier: MIT */
/* A booted card on the driver library's bus, with its log, for register-level tests. */
#ifndef TESTS_SUPPORT_BENCH_H
#define TESTS_SUPPORT_BENCH_H

#include <vpvr/slot.h>

#include "base/buffer.h"
#include "base/bytes.h"
#include "driver/driver.h"
#include "test.h"

struct bench {
    struct vpvr_card *card;
    struct vpvr_input *input; /* the test signal */
    struct vpvr_slot *slot;
    struct vpvr_driver *driver;
    uint8_t *ram;
    uint32_t ram_address;
    uint32_t result[VPVR_CALL_WORDS]; /* of the last CALL */
    char log[8192];
};

struct bench *bench_new(enum vpvr_board board, enum vpvr_standard standard);
/* Fails the test if the card has logged something that was not expected. */
void bench_free(struct bench *bench);

/* A cmocka test whose *state is an NTSC PVR-350. */
#define bench_test(function) \
    cmocka_unit_test_setup_teardown(function, bench_set_up, bench_tear_down)
int bench_set_up(void **state);
int bench_tear_down(void **state);

/* A call that must complete, with at least one parameter. Yields the results. */
#define CALL(bench, name, ...)                                      \
    bench_call(bench, VPVR_##name, (const uint32_t[]){__VA_ARGS__}, \
               VPVR_COUNT(((const uint32_t[]){__VA_ARGS__})))
const uint32_t *bench_call(struct bench *bench, uint32_t code, const uint32_t *parameters,
                           size_t count);

#define GET(bench, name) VPVR_GET_REG((bench)->driver, name)
#define SET(bench, name, value) VPVR_SET_REG((bench)->driver, name, value)
uint32_t peek(struct bench *bench, uint32_t offset);
void poke(struct bench *bench, uint32_t offset, uint32_t value);
void wait_ms(struct bench *bench, uint32_t milliseconds);

/* The offset in BAR0 of a mailbox, and one of its data words. */
uint32_t mailbox_offset(const struct bench *bench, enum vpvr_unit unit, uint32_t mailbox);
uint32_t mailbox_word(struct bench *bench, enum vpvr_unit unit, uint32_t mailbox, uint32_t word);

/* The log must hold this text; it is then emptied. */
void assert_logged(struct bench *bench, const char *text);

/* Fetches MPEG for so long, or to the end of the stream. True if it ended. */
bool fetch_mpeg(struct bench *bench, uint32_t milliseconds, struct vpvr_buffer *stream);

#endif
