/* SPDX-License-Identifier: MIT */
/* PCI, interrupts, the firmware's life and the mailboxes. Numbers are the specification's. */
#include "../support/bench.h"

#define REG 0x02000000u

static void pci_identity_and_bar(void **state)
{
    struct vpvr_card *card = ((struct bench *)*state)->card;
    assert_int_equal(vpvr_card_config_read(card, 0x00, 4), 0x08034444);
    assert_int_equal(vpvr_card_config_read(card, 0x2c, 4), 0x40000070);
    assert_int_equal(vpvr_card_config_read(card, 0x0a, 2), 0x0400);
    assert_int_equal(vpvr_card_config_read(card, 0x3d, 1), 1);
    for (uint32_t offset = 0; offset <= 0x30; offset += 4)
        vpvr_card_config_write(card, offset, UINT32_MAX, 4);
    assert_int_equal(vpvr_card_config_read(card, 0x00, 4), 0x08034444);
    assert_int_equal(vpvr_card_config_read(card, 0x10, 4), 0xfc000008);
    assert_int_equal(vpvr_card_config_read(card, 0x14, 4), 0);
    assert_int_equal(vpvr_card_config_read(card, 0x30, 4), 0);
    assert_int_equal(vpvr_card_config_read(card, 0xffe, 4), 0);
}

static void memory_takes_any_access_and_registers_only_words(void **state)
{
    struct bench *bench = *state;
    vpvr_card_write(bench->card, 0x01600001, "abc", 3);
    assert_int_equal(peek(bench, 0x01600000), 0x63626100);
    poke(bench, REG + 0x1234, 0xcafe);
    assert_int_equal(peek(bench, REG + 0x1234), 0xcafe);
    vpvr_card_write(bench->card, REG + 0x1234, "x", 1);
    assert_logged(bench, "aligned 32-bit");
    assert_int_equal(peek(bench, REG + 0x1234), 0xcafe);
    assert_int_equal(peek(bench, 0x03000000), UINT32_MAX);
    assert_logged(bench, "no memory or register");
    assert_int_equal(peek(bench, 0x03000000), UINT32_MAX);
    assert_string_equal(bench->log, "");
}

static void note_level(void *opaque, bool level)
{
    *(bool *)opaque = level;
}

static void interrupts_latch_while_masked(void **state)
{
    struct bench *bench = *state;
    static bool level;
    vpvr_card_set_host(bench->card, &(struct vpvr_host){.size = sizeof(struct vpvr_host),
                                                        .opaque = &level,
                                                        .set_irq = note_level});
    poke(bench, REG + 0x40, UINT32_MAX);
    poke(bench, REG + 0x44, 1u << 25 | 1u << 3);
    assert_int_equal(peek(bench, REG + 0x40), 1u << 25 | 1u << 3);
    assert_false(level);
    poke(bench, REG + 0x48, ~(1u << 25));
    assert_true(level);
    assert_int_equal(peek(bench, REG + 0xa018), 0x40);
    vpvr_card_config_write(bench->card, 4, 0x406, 2);
    assert_false(level);
    assert_true(vpvr_card_config_read(bench->card, 6, 2) & 8);
    vpvr_card_config_write(bench->card, 4, 0x006, 2);
    poke(bench, REG + 0x40, 1u << 25);
    assert_false(level);
    assert_int_equal(peek(bench, REG + 0x40), 1u << 3);
}

static uint32_t post(struct bench *bench, uint32_t mailbox, uint32_t command, uint32_t timeout)
{
    const uint32_t box = mailbox_offset(bench, VPVR_UNIT_ENCODER, mailbox);
    poke(bench, box, 1);
    poke(bench, box + 4, command);
    poke(bench, box + 12, timeout);
    poke(bench, box, 3);
    return box;
}

static void ten_mailboxes_take_calls(void **state)
{
    struct bench *bench = *state;
    assert_int_equal((mailbox_offset(bench, VPVR_UNIT_ENCODER, 0) - 16) % 256, 0);
    for (uint32_t mailbox = 0; mailbox < 10; mailbox++) {
        const uint32_t box = post(bench, mailbox, VPVR_ENC_GET_VERSION, 0);
        assert_int_equal(peek(bench, box), 7);
        assert_int_equal(peek(bench, box + 8), 0);
        assert_int_equal(peek(bench, box + 16), 0x02060039);
    }
    assert_int_equal(peek(bench, post(bench, 10, VPVR_ENC_PING_FW, 0)), 3);
    assert_logged(bench, "carries events");
    assert_int_equal(CALL(bench, ENC_GET_VERSION, 0)[0], 0x02060039);
    assert_int_equal(CALL(bench, DEC_GET_VERSION, 0)[0], 0x02020023);
}

static void undefined_commands_return_minus_one(void **state)
{
    struct bench *bench = *state;
    const uint32_t codes[] = {0xb1, 0x1b, 0x180, VPVR_DEC_PING_FW};
    for (size_t i = 0; i < VPVR_COUNT(codes); i++) {
        const uint32_t box = post(bench, 1, codes[i], 0);
        assert_int_equal(peek(bench, box), 7);
        assert_int_equal(peek(bench, box + 8), UINT32_MAX);
        assert_logged(bench, "the encoder has no command");
    }
}

static void forgotten_mailbox_is_reset(void **state)
{
    struct bench *bench = *state;
    const uint32_t brief = post(bench, 3, VPVR_ENC_PING_FW, 5000);
    const uint32_t lasting = post(bench, 4, VPVR_ENC_PING_FW, 0);
    const uint32_t taken_again = post(bench, 5, VPVR_ENC_PING_FW, 5000);
    poke(bench, taken_again, 1);
    wait_ms(bench, 4);
    assert_int_equal(peek(bench, brief), 7);
    wait_ms(bench, 2);
    assert_int_equal(peek(bench, brief), 0);
    assert_int_equal(peek(bench, lasting), 7);
    assert_int_equal(peek(bench, taken_again), 1);
}

static bool answers(struct bench *bench, uint32_t ping)
{
    return vpvr_driver_call(bench->driver, ping, NULL, 0, NULL, NULL);
}

static void restart_with_images(struct bench *bench, size_t size)
{
    static const uint8_t image[0x40000];
    poke(bench, REG + 0x9058, 0xfffffffe);
    poke(bench, REG + 0x9050, 1);
    vpvr_card_write(bench->card, 0, image, size);
    vpvr_card_write(bench->card, 0x01000000, image, size);
    poke(bench, REG + 0x9050, 0);
    assert_false(answers(bench, VPVR_ENC_PING_FW));
    poke(bench, REG + 0x9058, 0xfffffff6);
}

static void firmware_is_dead_until_uploaded_and_started(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_HALT_FW, 0);
    assert_false(answers(bench, VPVR_ENC_PING_FW));
    CALL(bench, DEC_PING_FW, 0);
    CALL(bench, DEC_HALT_FW, 0);
    assert_false(answers(bench, VPVR_DEC_PING_FW));

    restart_with_images(bench, 0);
    assert_false(answers(bench, VPVR_ENC_PING_FW));
    assert_logged(bench, "no image was uploaded");
    restart_with_images(bench, 0x1000);
    assert_false(answers(bench, VPVR_DEC_PING_FW));
    assert_logged(bench, "shorter than 256 KiB");
    restart_with_images(bench, 0x40000);
    CALL(bench, ENC_PING_FW, 0);
    CALL(bench, DEC_PING_FW, 0);

    vpvr_card_reset(bench->card);
    restart_with_images(bench, 0x40000);
    assert_logged(bench, "SDRAM");
}

static void events_use_their_interrupt_and_mailbox(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_REFRESH_INPUT, 0);
    assert_false(GET(bench, IRQ_STATUS) & 1u << 28);
    CALL(bench, ENC_SET_EVENT_NOTIFICATION, 0, 1, 1u << 28, 19);
    CALL(bench, ENC_REFRESH_INPUT, 0);
    CALL(bench, ENC_REFRESH_INPUT, 0);
    assert_true(GET(bench, IRQ_STATUS) & 1u << 28);
    assert_int_equal(mailbox_word(bench, VPVR_UNIT_ENCODER, 19, 1), 2);

    SET(bench, IRQ_STATUS, UINT32_MAX);
    CALL(bench, ENC_SET_EVENT_NOTIFICATION, 0, 1, 26, UINT32_MAX);
    CALL(bench, ENC_SET_EVENT_NOTIFICATION, 0, 1, 27, 20);
    assert_logged(bench, "(mailbox) must be from 0 to 19");
    CALL(bench, ENC_REFRESH_INPUT, 0);
    assert_int_equal(GET(bench, IRQ_STATUS), 1u << 26);
}

static void log_has_a_limit(void **state)
{
    struct bench *bench = *state;
    for (uint32_t i = 0; i < 1000; i++)
        peek(bench, 0x03000000 + 4 * i);
    assert_in_range(strlen(bench->log), 100, 1000);
    assert_logged(bench, "0x03000000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(pci_identity_and_bar),
        bench_test(memory_takes_any_access_and_registers_only_words),
        bench_test(interrupts_latch_while_masked),
        bench_test(ten_mailboxes_take_calls),
        bench_test(undefined_commands_return_minus_one),
        bench_test(forgotten_mailbox_is_reset),
        bench_test(firmware_is_dead_until_uploaded_and_started),
        bench_test(events_use_their_interrupt_and_mailbox),
        bench_test(log_has_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
