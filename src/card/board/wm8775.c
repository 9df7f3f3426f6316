/* SPDX-License-Identifier: MIT */
/* Wolfson WM8775: picks a line input or the radio, and digitizes it. It is write-only. */
#include "card/board/chips.h"

enum {
    REG_LEFT_GAIN = 14,
    REG_RIGHT_GAIN = 15,
    REG_INPUTS = 21,
    REG_RESET = 23,
};

enum {
    GAIN_0_DB = 0xcf, /* in steps of half a decibel; 0 mutes */
    INPUT_LINE_1 = 0x02,
    INPUT_LINE_2 = 0x04,
    INPUT_RADIO = 0x08,
    MUTE_LEFT = 0x80, /* the next bit down is the right's */
};

static void reset(struct vpvr_wm8775 *chip)
{
    chip->gain[0] = chip->gain[1] = GAIN_0_DB;
    chip->inputs = INPUT_LINE_1;
}

static void wm8775_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    (void)setup;
    reset(opaque);
}

struct vpvr_audio_path vpvr_wm8775_audio(const struct vpvr_wm8775 *chip, bool radio)
{
    struct vpvr_audio_path path = {0};
    const int32_t lines = !!(chip->inputs & INPUT_LINE_1) + !!(chip->inputs & INPUT_LINE_2) +
                          (radio && chip->inputs & INPUT_RADIO);
    for (size_t i = 0; i < VPVR_COUNT(path.gain); i++) {
        if (chip->gain[i] && !(chip->inputs & MUTE_LEFT >> i))
            path.gain[i] = lines * vpvr_gain_of_decibels((chip->gain[i] - GAIN_0_DB) / 2.0);
    }
    return path;
}

/* A pair of bytes is a register's number in 7 bits, then 9 bits of value. */
static bool wm8775_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_wm8775 *chip = opaque;
    chip->in_pair = !chip->in_pair;
    if (chip->in_pair) {
        chip->reg = byte >> 1;
    } else if (chip->reg == REG_LEFT_GAIN || chip->reg == REG_RIGHT_GAIN) {
        chip->gain[chip->reg - REG_LEFT_GAIN] = byte;
    } else if (chip->reg == REG_INPUTS) {
        chip->inputs = byte;
    } else if (chip->reg == REG_RESET) {
        reset(chip);
    } else if (chip->reg > REG_RESET) {
        vpvr_log(log, "WM8775: there is no register %u; its number goes in bits 7:1", chip->reg);
        return false;
    }
    return true;
}

/* The chip never drives the data line, so a read gives all ones. */
static uint8_t wm8775_read(void *opaque)
{
    (void)opaque;
    return 0xff;
}

static void wm8775_stop(void *opaque, struct vpvr_log *log)
{
    struct vpvr_wm8775 *chip = opaque;
    if (chip->in_pair)
        vpvr_log(log, "WM8775: a message ended after one byte; send two");
    chip->in_pair = false;
}

const struct vpvr_chip_model vpvr_wm8775_model = {
    .power_on = wm8775_power_on,
    .i2c = {.write = wm8775_write, .read = wm8775_read, .stop = wm8775_stop},
};
