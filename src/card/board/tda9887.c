/* SPDX-License-Identifier: MIT */
/* Philips TDA9887: the tuner's IF demodulator. Its registers cannot be read back. */
#include "card/board/chips.h"

/* Bits 4:1 are the frequency error, and 0 is as small as it gets. */
enum {
    STATUS_AUDIO_CARRIER = 0x20,
    STATUS_VISION_CARRIER = 0x40,
    STATUS_IN_WINDOW = 0x80,
};

#define REG_FREQUENCIES 2

/* Modulation; de-emphasis and gain; intermediate frequencies. */
static const struct vpvr_tda9887 defaults[] = {
    [VPVR_STANDARD_NTSC] = {.registers = {0x14, 0x30, 0x44}},
    [VPVR_STANDARD_PAL] = {.registers = {0x14, 0x70, 0x49}},
};

static void tda9887_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_tda9887 *chip = opaque;
    *chip = defaults[setup->standard];
    chip->tuner = setup->tuner;
}

int32_t vpvr_tda9887_picture_carrier(const struct vpvr_tda9887 *chip)
{
    static const int32_t carriers[] = {58750, 45750, 38900, 38000, 33900, 33400, 45750, 38900};
    return carriers[vpvr_bits(chip->registers[REG_FREQUENCIES], 2, 3)];
}

static bool tda9887_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_tda9887 *chip = opaque;
    if (vpvr_subaddress_take(&chip->subaddress, byte))
        return true;
    if (chip->subaddress.next >= VPVR_COUNT(chip->registers)) {
        vpvr_log(log, "TDA9887: a write to register %u, but it has only 0 to 2",
                 chip->subaddress.next);
        return false;
    }
    chip->registers[chip->subaddress.next++] = byte;
    return true;
}

/* Every byte read is the status, which is how Linux tells this chip from a TDA8290. */
static uint8_t tda9887_read(void *opaque)
{
    const struct vpvr_tda9887 *chip = opaque;
    if (vpvr_tuner_has_tv(chip->tuner))
        return STATUS_IN_WINDOW | STATUS_VISION_CARRIER | STATUS_AUDIO_CARRIER;
    return vpvr_tuner_has_radio(chip->tuner) ? STATUS_IN_WINDOW | STATUS_AUDIO_CARRIER : 0;
}

const struct vpvr_chip_model vpvr_tda9887_model = {
    .power_on = tda9887_power_on,
    .i2c = {.start = vpvr_subaddress_start, .write = tda9887_write, .read = tda9887_read},
};
