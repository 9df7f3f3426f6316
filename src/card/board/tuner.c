/* SPDX-License-Identifier: MIT */
/* The synthesizer of a Philips MK3 or MK4 tuner, and the stations that it can find. */
#include <stdlib.h>

#include "card/board/chips.h"

enum {
    CONTROL_PAIR = 0x80, /* in a pair's first byte; without it the pair is the divider */
    CONTROL_TV = 0x8e,   /* steps of 1/16 MHz */
    CONTROL_TEST_BITS = 0x38,
    CONTROL_AUXILIARY = 0x18, /* in those bits: the gain control's byte follows, not the band */
};

enum {
    BAND_LOW = 0x01,
    BAND_MIDDLE = 0x02,
    BAND_HIGH = 0x04,
    BAND_SWITCHES = 0x07,
    BAND_RADIO = 0x19,
};

enum {
    STATUS_ON_FREQUENCY = 0x02, /* TV */
    STATUS_STEREO = 0x04,       /* radio */
    STATUS_LOCKED = 0x40,
};

/* Frequencies are in kHz. */
enum {
    RADIO_INTERMEDIATE = 10700,
    TV_TOLERANCE = 500, /* how far off a station may be */
    RADIO_TOLERANCE = 50,
    MIDDLE_BAND_START = 160000,
    HIGH_BAND_START = 442000,
};

static const int32_t tv_stations[] = {55250, 67250, 175250, 211250, 400000, 471250, 503250};
static const int32_t radio_stations[] = {87500, 94900, 100100, 107900};

/* Where Linux tunes first. A divider is the carrier plus the intermediate frequency, in steps. */
static const struct vpvr_tuner defaults[] = {
    [VPVR_STANDARD_NTSC] = {.divider = 1076 + 732, .control = CONTROL_TV, .band = BAND_LOW},
    [VPVR_STANDARD_PAL] = {.divider = 6400 + 623, .control = CONTROL_TV, .band = BAND_MIDDLE},
};

static void tuner_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_tuner *chip = opaque;
    *chip = defaults[setup->standard];
    chip->demodulator = setup->demodulator;
}

/* Bits 2:1 of the control byte choose the divider's step. */
static int32_t oscillator(const struct vpvr_tuner *chip)
{
    static const int64_t steps_in_hz[] = {50000, 31250, 166667, 62500};
    return (int32_t)(chip->divider * steps_in_hz[vpvr_bits(chip->control, 1, 2)] / 1000);
}

static bool near_any(int32_t frequency, const int32_t *stations, size_t count, int32_t tolerance)
{
    for (size_t i = 0; i < count; i++) {
        if (abs(frequency - stations[i]) <= tolerance)
            return true;
    }
    return false;
}

bool vpvr_tuner_has_tv(const struct vpvr_tuner *chip)
{
    const int32_t frequency = oscillator(chip) - vpvr_tda9887_picture_carrier(chip->demodulator);
    const uint32_t band = frequency < MIDDLE_BAND_START ? BAND_LOW
                          : frequency < HIGH_BAND_START ? BAND_MIDDLE
                                                        : BAND_HIGH;
    return chip->band != BAND_RADIO && (chip->band & BAND_SWITCHES) == band &&
           near_any(frequency, tv_stations, VPVR_COUNT(tv_stations), TV_TOLERANCE);
}

bool vpvr_is_radio_station(int32_t kilohertz)
{
    return near_any(kilohertz, radio_stations, VPVR_COUNT(radio_stations), RADIO_TOLERANCE);
}

bool vpvr_tuner_has_radio(const struct vpvr_tuner *chip)
{
    return chip->band == BAND_RADIO && vpvr_is_radio_station(oscillator(chip) - RADIO_INTERMEDIATE);
}

/* Pairs come in either order: Linux sends the control pair first when it tunes downwards. */
static bool tuner_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_tuner *chip = opaque;
    (void)log;
    if (!chip->in_pair) {
        chip->first_of_pair = byte;
    } else if (chip->first_of_pair & CONTROL_PAIR) {
        chip->control = chip->first_of_pair;
        if ((chip->control & CONTROL_TEST_BITS) != CONTROL_AUXILIARY)
            chip->band = byte;
    } else {
        chip->divider = (uint16_t)(chip->first_of_pair << 8 | byte);
    }
    chip->in_pair = !chip->in_pair;
    return true;
}

static uint8_t tuner_read(void *opaque)
{
    const struct vpvr_tuner *chip = opaque;
    return STATUS_LOCKED | (vpvr_tuner_has_radio(chip) ? STATUS_STEREO : 0) |
           (vpvr_tuner_has_tv(chip) ? STATUS_ON_FREQUENCY : 0);
}

static void tuner_stop(void *opaque, struct vpvr_log *log)
{
    struct vpvr_tuner *chip = opaque;
    if (chip->in_pair)
        vpvr_log(log, "tuner: a message ended after half a pair; send 2 or 4 bytes");
    chip->in_pair = false;
}

const struct vpvr_chip_model vpvr_tuner_model = {
    .power_on = tuner_power_on,
    .i2c = {.write = tuner_write, .read = tuner_read, .stop = tuner_stop},
};
