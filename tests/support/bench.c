/* SPDX-License-Identifier: MIT */
#include "bench.h"

#include <stdio.h>

static void keep_log(void *opaque, const char *text)
{
    struct bench *bench = opaque;
    const size_t used = strlen(bench->log);
    snprintf(bench->log + used, sizeof bench->log - used, "%s\n", text);
}

struct bench *bench_new(enum vpvr_board board, enum vpvr_standard standard)
{
    struct bench *bench = vpvr_alloc(sizeof *bench);
    const struct vpvr_card_settings settings = {sizeof settings, board, standard, keep_log, bench};
    bench->card = vpvr_card_new(&settings, NULL);
    bench->input = vpvr_input_open(NULL, NULL);
    vpvr_card_set_signal(bench->card, vpvr_input_signal(bench->input));
    bench->slot = vpvr_slot_new(bench->card);
    bench->ram = vpvr_slot_bus(bench->slot)->dma_memory;
    bench->ram_address = vpvr_slot_bus(bench->slot)->dma_address;
    bench->driver = vpvr_driver_open(vpvr_slot_bus(bench->slot), NULL, NULL);
    require(bench->driver);
    return bench;
}

void bench_free(struct bench *bench)
{
    assert_string_equal(bench->log, "");
    vpvr_driver_close(bench->driver);
    vpvr_slot_free(bench->slot);
    vpvr_card_free(bench->card);
    vpvr_input_close(bench->input);
    free(bench);
}

int bench_set_up(void **state)
{
    *state = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_NTSC);
    return 0;
}

int bench_tear_down(void **state)
{
    bench_free(*state);
    return 0;
}

const uint32_t *bench_call(struct bench *bench, uint32_t code, const uint32_t *parameters,
                           size_t count)
{
    /* scripts/prove-command-tests skips one command, and expects a test to fail. */
    const char *left_out = getenv("VPVR_TEST_LEAVE_OUT");
    if (left_out && vpvr_command_named(left_out) == (int32_t)code)
        return memset(bench->result, 0, sizeof bench->result);
    struct vpvr_error error;
    if (!vpvr_driver_call(bench->driver, code, parameters, count, bench->result, &error))
        fail_msg("%s", error.text);
    return bench->result;
}

uint32_t peek(struct bench *bench, uint32_t offset)
{
    return vpvr_driver_read(bench->driver, offset);
}

void poke(struct bench *bench, uint32_t offset, uint32_t value)
{
    vpvr_driver_write(bench->driver, offset, value);
}

void wait_ms(struct bench *bench, uint32_t milliseconds)
{
    vpvr_driver_sleep(bench->driver, milliseconds * VPVR_MS);
}

uint32_t mailbox_offset(const struct bench *bench, enum vpvr_unit unit, uint32_t mailbox)
{
    return bench->driver->mailboxes[unit] + 80 * mailbox;
}

uint32_t mailbox_word(struct bench *bench, enum vpvr_unit unit, uint32_t mailbox, uint32_t word)
{
    return peek(bench, mailbox_offset(bench, unit, mailbox) + 16 + 4 * word);
}

void assert_logged(struct bench *bench, const char *text)
{
    if (!strstr(bench->log, text))
        fail_msg("'%s' is not in the log: %s", text, bench->log);
    bench->log[0] = '\0';
}

bool fetch_mpeg(struct bench *bench, uint32_t milliseconds, struct vpvr_buffer *stream)
{
    const uint64_t end = vpvr_card_now(bench->card) + milliseconds * VPVR_MS;
    for (uint64_t now; (now = vpvr_card_now(bench->card)) < end;) {
        const uint32_t raised = vpvr_driver_wait_irq(
            bench->driver, VPVR_IRQ_CAPTURE | VPVR_IRQ_END_OF_STREAM, end - now);
        if (raised != VPVR_IRQ_CAPTURE)
            return raised != 0;
        assert_int_equal(mailbox_word(bench, VPVR_UNIT_ENCODER, 9, 0), 0);
        const uint32_t offset = mailbox_word(bench, VPVR_UNIT_ENCODER, 9, 1);
        const uint32_t size = mailbox_word(bench, VPVR_UNIT_ENCODER, 9, 2);
        const uint32_t rounded = vpvr_round_up(size, 4);
        assert_true(vpvr_driver_fetch(bench->driver, VPVR_HOST_RX, offset, rounded, NULL));
        vpvr_swap_words(vpvr_buffer_extend(stream, rounded), bench->ram + VPVR_HOST_RX, rounded);
        stream->length -= rounded - size;
    }
    return false;
}
