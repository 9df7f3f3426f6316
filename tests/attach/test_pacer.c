/* SPDX-License-Identifier: MIT */
#include <linux/pci_regs.h>
#include <time.h>

#include "../support/test.h"
#include "attach/pacer.h"
#include "base/util.h"
#include "chip/memory_map.h"
#include "chip/registers.h"

#define FRAMES 3
#define DRAWING_TIME (100 * VPVR_MS)

static void pause_for(uint64_t duration)
{
    nanosleep(&(struct timespec){.tv_nsec = (long)duration}, NULL);
}

static void show_slowly(void *opaque, const struct vpvr_tv_frame *frame)
{
    (void)frame;
    pause_for(DRAWING_TIME);
    ++*(uint32_t *)opaque;
}

/* A busy host can only add to the slip, so this bound holds on any machine. */
static void card_time_stands_still_during_long_work(void **state)
{
    (void)state;
    const struct vpvr_card_settings settings = {.size = sizeof settings};
    struct vpvr_card *card = vpvr_card_new(&settings, NULL);
    uint32_t shown = 0;
    const struct vpvr_tv tv = {.size = sizeof tv, .opaque = &shown, .show = show_slowly};
    vpvr_card_set_tv(card, &tv);

    struct vpvr_pacer pacer;
    vpvr_pacer_start(&pacer, card);
    while (shown < FRAMES) {
        pause_for(vpvr_pacer_delay(&pacer));
        const uint64_t origin = pacer.origin;
        const uint32_t before = shown;
        vpvr_pacer_run(&pacer);
        assert_in_range(shown - before, 0, 1);
        assert_true(pacer.origin - origin >= (shown - before) * DRAWING_TIME * 9 / 10);
    }
    vpvr_card_free(card);
}

/* Nothing answers the vertical sync here. A busy host can only add to the slip. */
static void card_time_waits_for_an_overdue_interrupt(void **state)
{
    (void)state;
    const struct vpvr_card_settings settings = {.size = sizeof settings};
    struct vpvr_card *card = vpvr_card_new(&settings, NULL);
    vpvr_card_config_write(card, PCI_COMMAND, PCI_COMMAND_MEMORY, 2);
    vpvr_card_write(card, VPVR_REGISTERS + VPVR_REG_IRQ_MASK, &(uint32_t){0}, 4);

    struct vpvr_pacer pacer;
    vpvr_pacer_start(&pacer, card);
    while (pacer.raised == VPVR_NEVER) {
        pause_for(VPVR_MS);
        vpvr_pacer_run(&pacer);
    }
    const uint64_t raised = vpvr_card_now(card);
    while (pacer.last_run < pacer.raised + 100 * VPVR_MS) {
        assert_in_range(vpvr_card_now(card) - raised, 0, 30 * VPVR_MS);
        pause_for(vpvr_pacer_delay(&pacer));
        vpvr_pacer_run(&pacer);
    }
    /* It does not wait for ever. */
    while (vpvr_card_now(card) < raised + 50 * VPVR_MS) {
        pause_for(vpvr_pacer_delay(&pacer));
        vpvr_pacer_run(&pacer);
    }
    vpvr_card_free(card);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(card_time_stands_still_during_long_work),
        cmocka_unit_test(card_time_waits_for_an_overdue_interrupt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
