/* SPDX-License-Identifier: MIT */
/* Checks the scaler's registers that a driver must compute from the two master values. */
#include <stdlib.h>

#include "card/display/state.h"

#define BIAS 0x514
#define ROUNDING 1
/* Less than the step of one row in a screen's height. */
#define NEARLY_UNSCALED (VPVR_SCALER_ONE / 1024)

/* Where the chip document and Linux differ, either value is right. */
static void expect(struct vpvr_card *card, const char *name, uint32_t offset, int64_t one,
                   int64_t other, const char *formula)
{
    const int64_t value = card->registers[offset / 4];
    if (llabs(value - one) > ROUNDING && llabs(value - other) > ROUNDING)
        vpvr_log_kind(&card->log, name, "a real card would scale wrongly: %s (0x%04X) must be %s",
                      name, offset, formula);
}

#define EXPECT_EITHER(name, one, other, formula) \
    expect(card, #name, VPVR_REG_##name, one, other, formula)
#define EXPECT(name, value, formula) EXPECT_EITHER(name, value, value, formula)

static void check_horizontal(struct vpvr_card *card)
{
    const uint32_t master = VPVR_REG(card, H_MASTER);
    const bool divides = vpvr_bits(VPVR_REG(card, H_DIVIDERS), 0, 2);
    EXPECT(H_STEP_Y, master / 4, "H_MASTER / 4");
    EXPECT_EITHER(H_STEP_UV, master / 4, divides ? master / 2 : master / 4,
                  "H_MASTER / 4, or with a divider H_MASTER / 2");
    EXPECT(H_UNKNOWN_285C, master / 2, "H_MASTER / 2");
    EXPECT(H_UNKNOWN_2864, master / 2, "H_MASTER / 2");
}

static void check_vertical(struct vpvr_card *card)
{
    const uint32_t master = VPVR_REG(card, V_MASTER);
    const uint32_t divider =
        VPVR_MIN(vpvr_bits(VPVR_REG(card, V_DIVIDERS), 0, 2), VPVR_MAX_DIVIDER);
    const int64_t step =
        ((int64_t)master << divider) * vpvr_half(VPVR_REG(card, V_FIRST_LINES_Y), 1) / 2;
    const bool enlarges = step < VPVR_SCALER_ONE - NEARLY_UNSCALED;
    const bool reduces = step > VPVR_SCALER_ONE + NEARLY_UNSCALED;
    EXPECT(V_STEP_Y, master / 4, "V_MASTER / 4");
    EXPECT(V_BIASED_STEP_Y, (int64_t)VPVR_REG(card, V_STEP_Y) + BIAS, "V_STEP_Y + 0x514");
    EXPECT_EITHER(V_STEP_UV, master / 4, master / 8, "V_MASTER / 4 or V_MASTER / 8");
    EXPECT(V_BIASED_STEP_UV, (int64_t)VPVR_REG(card, V_STEP_UV) + BIAS, "V_STEP_UV + 0x514");
    EXPECT(V_MASTER_COPY, master, "V_MASTER");
    EXPECT_EITHER(V_MASTER_UV, reduces ? master : master / 2, enlarges ? master / 2 : master,
                  "V_MASTER / 2 to enlarge, and V_MASTER to reduce");
    EXPECT(V_MASTER_UV_COPY, VPVR_REG(card, V_MASTER_UV), "V_MASTER_UV");
}

void vpvr_display_check_derived(struct vpvr_card *card)
{
    check_horizontal(card);
    check_vertical(card);
}
