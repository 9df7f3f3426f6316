/* SPDX-License-Identifier: MIT */
#include "../support/bench.h"

#define LAST 0x80000000u
#define SCRATCH 0x01600000u
#define NOT_RAM 0xf0000000u

static void element(struct bench *bench, uint32_t index, uint32_t from, uint32_t to, uint32_t count)
{
    vpvr_put_le32(bench->ram + 12 * index, from);
    vpvr_put_le32(bench->ram + 12 * index + 4, to);
    vpvr_put_le32(bench->ram + 12 * index + 8, count);
}

/* Returns the interrupts that it raised. */
static uint32_t run(struct bench *bench, uint32_t control, uint32_t list)
{
    SET(bench, IRQ_STATUS, UINT32_MAX);
    SET(bench, DMA_STATUS, 3);
    SET(bench, DMA_READ_LIST, list);
    SET(bench, DMA_WRITE_LIST, list);
    SET(bench, DMA_CONTROL, GET(bench, DMA_CONTROL) | control);
    assert_int_equal(GET(bench, DMA_STATUS), 3 & ~control);
    wait_ms(bench, 1);
    assert_int_equal(GET(bench, DMA_CONTROL), 0);
    return GET(bench, IRQ_STATUS) & ~VPVR_IRQ_VSYNC;
}

static void lists_gather_and_scatter(void **state)
{
    struct bench *bench = *state;
    uint64_t seed = 1;
    random_bytes(&seed, bench->ram + 0x1000, 0x3000);
    element(bench, 0, bench->ram_address + 0x3001, SCRATCH, 777);
    element(bench, 1, bench->ram_address + 0x1000, SCRATCH + 777, 4096 | LAST);
    assert_int_equal(run(bench, 1, bench->ram_address), 1u << 16);
    assert_int_equal(peek(bench, VPVR_REGISTERS + 0xe4), SCRATCH + 777);

    element(bench, 0, SCRATCH + 777, bench->ram_address + 0x8000, 4096);
    element(bench, 1, SCRATCH, bench->ram_address + 0xa000, 777 | LAST);
    assert_int_equal(run(bench, 2, bench->ram_address), 1u << 27);
    assert_int_equal(GET(bench, DMA_STATUS), 3);
    assert_memory_equal(bench->ram + 0x8000, bench->ram + 0x1000, 4096);
    assert_memory_equal(bench->ram + 0xa000, bench->ram + 0x3001, 777);
    assert_int_equal(bench->ram[0xa000 + 777], 0);
    assert_int_equal(peek(bench, VPVR_REGISTERS + 0x94), 777 | LAST);
}

static void commands_start_whole_lists(void **state)
{
    struct bench *bench = *state;
    vpvr_put_le32(bench->ram + 0x1000, 0x11223344);
    element(bench, 0, bench->ram_address + 0x1000, SCRATCH - VPVR_DECODER_MEMORY, 256 | LAST);
    CALL(bench, DEC_SCHED_DMA_FROM_HOST, bench->ram_address, 256, 1);
    wait_ms(bench, 1);
    assert_true(GET(bench, IRQ_STATUS) & 1u << 20);
    assert_int_equal(peek(bench, SCRATCH), 0x11223344);

    element(bench, 0, SCRATCH, bench->ram_address + 0x2000, 256 | LAST);
    CALL(bench, ENC_SCHED_DMA_TO_HOST, bench->ram_address, 12, 0);
    wait_ms(bench, 1);
    assert_true(GET(bench, IRQ_STATUS) & 1u << 27);
    assert_int_equal(vpvr_get_le32(bench->ram + 0x2000), 0x11223344);
    assert_int_equal(CALL(bench, ENC_GET_PREV_DMA_INFO_MB_9, 0)[0], 2);
}

static void errors_show_in_their_bits(void **state)
{
    struct bench *bench = *state;
    element(bench, 0, NOT_RAM, SCRATCH, 256 | LAST);
    assert_int_equal(run(bench, 1, bench->ram_address), 1u << 16);
    assert_int_equal(GET(bench, DMA_STATUS), 3 | 4);
    assert_logged(bench, "0xf0000000 are not in the host's RAM");

    element(bench, 0, 0x01ffff80, bench->ram_address, 256 | LAST);
    assert_int_equal(run(bench, 2, bench->ram_address), 1u << 27);
    assert_int_equal(GET(bench, DMA_STATUS), 3 | 8);
    assert_int_equal(mailbox_word(bench, VPVR_UNIT_ENCODER, 8, 0), 2 | 8);
    assert_logged(bench, "not in card memory");

    assert_int_equal(run(bench, 2, NOT_RAM), 1u << 18);
    assert_int_equal(GET(bench, DMA_STATUS), 3 | 16);
    assert_logged(bench, "element 0 of the list");

    assert_int_equal(run(bench, 2, bench->ram_address + 0x10000), 1u << 18);
    assert_logged(bench, "no last flag");

    element(bench, 0, SCRATCH, bench->ram_address + 0x1000, 256 | LAST);
    vpvr_card_config_write(bench->card, 4, 2, 2);
    run(bench, 2, bench->ram_address);
    assert_int_equal(GET(bench, DMA_STATUS), 3 | 8);
    assert_logged(bench, "bus mastering");
}

static void control_cancels_and_the_vpu_mask_silences(void **state)
{
    struct bench *bench = *state;
    poke(bench, SCRATCH, 5);
    element(bench, 0, SCRATCH, bench->ram_address + 0x1000, 4 | LAST);
    SET(bench, DMA_WRITE_LIST, bench->ram_address);
    SET(bench, DMA_CONTROL, 2);
    SET(bench, DMA_CONTROL, 4);
    wait_ms(bench, 1);
    assert_int_equal(bench->ram[0x1000], 0);
    assert_int_equal(GET(bench, DMA_STATUS), 3);

    SET(bench, IRQ_MASK_VPU, UINT32_MAX);
    assert_int_equal(run(bench, 2, bench->ram_address), 0);
    assert_int_equal(bench->ram[0x1000], 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(lists_gather_and_scatter),
        bench_test(commands_start_whole_lists),
        bench_test(errors_show_in_their_bits),
        bench_test(control_cancels_and_the_vpu_mask_silences),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
