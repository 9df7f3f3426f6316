/* SPDX-License-Identifier: MIT */
#include "chip/filters.h"

#include <assert.h>
#include <stdlib.h>

#include "chip/display.h"
#include "chip/memory_map.h"

#define PHASE_SHIFT 16 /* in a phase's last word */

/* If the taps' absolute values add up to no more, a sum over 8-bit samples fits 16 bits. */
#define MAX_MAGNITUDE (2 * VPVR_FILTER_UNITY)

const struct vpvr_bank_layout vpvr_banks[VPVR_BANKS] = {
    [VPVR_BANK_H_Y] = {VPVR_REG_H_FILTER_Y, 5, VPVR_HORIZONTAL_FILTERS, VPVR_H_TAPS},
    [VPVR_BANK_H_UV] = {VPVR_REG_H_FILTER_UV, 5, VPVR_HORIZONTAL_FILTERS, VPVR_H_TAPS},
    [VPVR_BANK_V_Y] = {VPVR_REG_V_FILTER_Y, 2, VPVR_VERTICAL_FILTERS, VPVR_V_TAPS},
    [VPVR_BANK_V_UV] = {VPVR_REG_V_FILTER_UV, 2, VPVR_VERTICAL_FILTERS, VPVR_V_TAPS},
};

uint32_t vpvr_filter_for(int64_t step)
{
    if (step == VPVR_SCALER_ONE)
        return 0;
    const int64_t nearest = (step + VPVR_SCALER_ONE / 2) / VPVR_SCALER_ONE;
    return (uint32_t)VPVR_MAX(1, VPVR_MIN(nearest, VPVR_FILTERS - 1));
}

/* Keys' cubic with a = -0.6 at x / one, times 5 * one^3. */
static int32_t cubic(int32_t x, int32_t one)
{
    if (x < one)
        return (7 * x - 12 * one) * x * x + 5 * one * one * one;
    return x < 2 * one ? -3 * (x - one) * (x - 2 * one) * (x - 2 * one) : 0;
}

static int32_t weight(uint32_t number, int32_t distance)
{
    return number ? cubic(distance, (int32_t)number * VPVR_PHASES)
                  : VPVR_MAX(VPVR_PHASES - distance, 0);
}

static int32_t divide_to_nearest(int32_t value, int32_t by)
{
    assert(by > 0);
    return (value + (value < 0 ? -by : by) / 2) / by;
}

void vpvr_filter_design(enum vpvr_bank bank, uint32_t number, struct vpvr_filter *filter)
{
    const int32_t count = vpvr_banks[bank].taps;
    *filter = (struct vpvr_filter){0};
    for (int32_t phase = 0; phase < VPVR_PHASES; phase++) {
        int32_t running[VPVR_H_TAPS + 1] = {0};
        for (int32_t tap = 0; tap < count; tap++)
            running[tap + 1] =
                running[tap] + weight(number, abs((tap + 1 - count / 2) * VPVR_PHASES - phase));
        /* Rounding the running sum makes the taps add up to unity exactly. */
        int32_t given = 0;
        for (int32_t tap = 0; tap < count; tap++) {
            const int32_t due =
                divide_to_nearest(running[tap + 1] * VPVR_FILTER_UNITY, running[count]);
            filter->taps[phase][tap] = (int8_t)(due - given);
            given = due;
        }
    }
}

static uint32_t tap_width(enum vpvr_bank bank)
{
    return vpvr_banks[bank].taps == VPVR_H_TAPS ? 16 : 8;
}

/*
 * A tap's bit position in a phase. The two outer vertical taps go in the last word, because they
 * are 0 in filter 0, and Linux checks that this word of filter 0 holds only the phase.
 */
static uint32_t tap_bit(enum vpvr_bank bank, int32_t tap)
{
    static const uint8_t vertical[VPVR_H_TAPS] = {4, 0, 1, 2, 3, 5};
    return tap_width(bank) * (vpvr_banks[bank].taps == VPVR_H_TAPS ? (uint32_t)tap : vertical[tap]);
}

void vpvr_filter_pack(enum vpvr_bank bank, const struct vpvr_filter *filter, uint32_t phase,
                      uint32_t *words)
{
    const struct vpvr_bank_layout *layout = &vpvr_banks[bank];
    memset(words, 0, layout->words * sizeof *words);
    words[layout->words - 1] = phase << PHASE_SHIFT;
    for (int32_t tap = 0; tap < layout->taps; tap++) {
        const uint32_t bit = tap_bit(bank, tap);
        words[bit / 32] |= vpvr_bits((uint32_t)filter->taps[phase][tap], 0, tap_width(bank))
                           << bit % 32;
    }
}

void vpvr_filter_unpack(enum vpvr_bank bank, const uint32_t *words, struct vpvr_filter *filter)
{
    const struct vpvr_bank_layout *layout = &vpvr_banks[bank];
    const uint32_t phase = (words[layout->words - 1] >> PHASE_SHIFT) % VPVR_PHASES;
    int8_t *taps = filter->taps[phase];
    const uint32_t sign = VPVR_BIT(tap_width(bank) - 1);
    int32_t sum = 0;
    int32_t magnitude = 0;
    for (int32_t tap = 0; tap < layout->taps; tap++) {
        const uint32_t bit = tap_bit(bank, tap);
        const uint32_t field = vpvr_bits(words[bit / 32], bit % 32, tap_width(bank));
        const int32_t value = (int32_t)(field ^ sign) - (int32_t)sign;
        taps[tap] = (int8_t)value;
        sum += value;
        magnitude += abs(value);
    }
    /* A bit that the packing has no use for shows that the words were made for another one. */
    uint32_t repacked[VPVR_MAX_FILTER_WORDS];
    vpvr_filter_pack(bank, filter, phase, repacked);
    if (sum != VPVR_FILTER_UNITY || magnitude > MAX_MAGNITUDE ||
        memcmp(repacked, words, layout->words * sizeof *words) != 0)
        memset(taps, 0, VPVR_H_TAPS);
}

bool vpvr_filter_is_valid(const struct vpvr_filter *filter)
{
    static const int8_t zeros[VPVR_H_TAPS];
    for (uint32_t phase = 0; phase < VPVR_PHASES; phase++)
        if (memcmp(filter->taps[phase], zeros, sizeof zeros) == 0)
            return false;
    return true;
}
