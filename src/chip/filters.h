/* SPDX-License-Identifier: MIT */
/*
 * The scaler's four filter banks, our filters, and our way of packing them into the alias
 * registers. Nobody knows the real chip's.
 */
#ifndef VPVR_CHIP_FILTERS_H
#define VPVR_CHIP_FILTERS_H

#include <stdbool.h>

#include "base/util.h"

#define VPVR_FILTERS 5 /* in each of the firmware's two tables */
#define VPVR_PHASES 16
#define VPVR_H_TAPS 8
#define VPVR_V_TAPS 6
#define VPVR_FILTER_UNITY 64
#define VPVR_MAX_FILTER_WORDS 5

enum vpvr_bank {
    VPVR_BANK_H_Y,
    VPVR_BANK_H_UV,
    VPVR_BANK_V_Y,
    VPVR_BANK_V_UV,
    VPVR_BANKS
};

struct vpvr_bank_layout {
    uint32_t first_register;
    uint32_t words; /* of a phase; the trigger register follows them */
    uint32_t table; /* in decoder memory */
    int32_t taps;
};

extern const struct vpvr_bank_layout vpvr_banks[VPVR_BANKS];

/* Phase p weighs the samples around a point p/16 past the one under tap `taps / 2 - 1`. */
struct vpvr_filter {
    int8_t taps[VPVR_PHASES][VPVR_H_TAPS];
};

/* Where the firmware's image holds the words of a phase. A spare word follows each. */
static inline uint32_t vpvr_filter_address(enum vpvr_bank bank, uint32_t number, uint32_t phase)
{
    return vpvr_banks[bank].table +
           4 * (vpvr_banks[bank].words + 1) * (number * VPVR_PHASES + phase);
}

/* The filter for so many source samples to an output sample, where VPVR_SCALER_ONE is one. */
uint32_t vpvr_filter_for(int64_t step);

/* 0 is linear interpolation; 1 to 4 are a cubic stretched over so many samples. */
void vpvr_filter_design(enum vpvr_bank bank, uint32_t number, struct vpvr_filter *filter);

void vpvr_filter_pack(enum vpvr_bank bank, const struct vpvr_filter *filter, uint32_t phase,
                      uint32_t *words);

/* Sets the phase that the words name; to zeros if its taps are invalid or a spare bit is set. */
void vpvr_filter_unpack(enum vpvr_bank bank, const uint32_t *words, struct vpvr_filter *filter);

/* Whether every phase has been loaded with valid taps. */
bool vpvr_filter_is_valid(const struct vpvr_filter *filter);

#endif
