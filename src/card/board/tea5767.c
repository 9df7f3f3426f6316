/* SPDX-License-Identifier: MIT */
/* Philips TEA5767: the PVR-500's FM receiver. Each message starts at its first byte. */
#include "card/board/chips.h"

enum {
    BYTE_DIVIDER_HIGH,
    BYTE_DIVIDER_LOW,
    BYTE_MODE,
    BYTE_POWER,
};

enum {
    DIVIDER_HIGH_BITS = 0x3f,
    DIVIDER_MUTE = 0x80,
    MODE_MONO = 0x08,
    MODE_HIGH_SIDE = 0x10, /* the oscillator lies above the station */
    POWER_WATCH_CRYSTAL = 0x10,
    POWER_STANDBY = 0x40,
};

enum {
    STATUS_READY = 0x80,
    STATUS_STEREO = 0x80,
    STATUS_IF_ON_FREQUENCY = 0x37,
    STATUS_STRONG = 0xd0,
};

#define INTERMEDIATE_KHZ 225
#define CRYSTAL_HZ 32768 /* the divider counts in quarters of this */

static void tea5767_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    (void)setup;
    ((struct vpvr_tea5767 *)opaque)->bytes[BYTE_DIVIDER_HIGH] = DIVIDER_MUTE;
}

static bool has_station(const struct vpvr_tea5767 *chip)
{
    const uint8_t *bytes = chip->bytes;
    const int32_t divider =
        (bytes[BYTE_DIVIDER_HIGH] & DIVIDER_HIGH_BITS) << 8 | bytes[BYTE_DIVIDER_LOW];
    const int32_t offset = bytes[BYTE_MODE] & MODE_HIGH_SIDE ? -INTERMEDIATE_KHZ : INTERMEDIATE_KHZ;
    return (bytes[BYTE_POWER] & (POWER_WATCH_CRYSTAL | POWER_STANDBY)) == POWER_WATCH_CRYSTAL &&
           vpvr_is_radio_station(divider * (CRYSTAL_HZ / 4) / 1000 + offset);
}

bool vpvr_tea5767_has_audio(const struct vpvr_tea5767 *chip)
{
    return has_station(chip) && !(chip->bytes[BYTE_DIVIDER_HIGH] & DIVIDER_MUTE);
}

static void tea5767_start(void *opaque)
{
    ((struct vpvr_tea5767 *)opaque)->position = 0;
}

static bool tea5767_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_tea5767 *chip = opaque;
    if (chip->position >= sizeof chip->bytes) {
        vpvr_log(log, "TEA5767: a message has more than its five bytes");
        return false;
    }
    chip->bytes[chip->position++] = byte;
    return true;
}

static uint8_t tea5767_read(void *opaque)
{
    struct vpvr_tea5767 *chip = opaque;
    const bool station = has_station(chip),
               stereo = station && !(chip->bytes[BYTE_MODE] & MODE_MONO);
    const uint8_t status[] = {
        STATUS_READY | (chip->bytes[BYTE_DIVIDER_HIGH] & DIVIDER_HIGH_BITS),
        chip->bytes[BYTE_DIVIDER_LOW],
        (stereo ? STATUS_STEREO : 0) | (station ? STATUS_IF_ON_FREQUENCY : 0),
        station ? STATUS_STRONG : 0,
    };
    return chip->position < sizeof status ? status[chip->position++] : 0;
}

const struct vpvr_chip_model vpvr_tea5767_model = {
    .power_on = tea5767_power_on,
    .i2c = {.start = tea5767_start, .write = tea5767_write, .read = tea5767_read},
};
