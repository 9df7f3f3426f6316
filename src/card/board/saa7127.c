/* Philips SAA7127: the video encoder of the TV output. */
#include "card/board/chips.h"

enum {
    REG_STATUS = 0x00,
    REG_BURST_START = 0x28,
    REG_BURST_END = 0x29,
    REG_OUTPUT_PORT = 0x2d,
    REG_INPUT_PORT = 0x3a,
    REG_SAA7129_FADE_KEY = 0x4f,
    REG_STANDARD = 0x61,
};

enum {
    BURST_END = 0x1d, /* Linux knows the chip by it */
    COMPOSITE_AND_SVIDEO = 0xbf,
    INPUT_FROM_DECODER = 0x13,
};

static const struct {
    uint8_t burst_start;
    uint8_t standard;
} standards[] = {
    [VPVR_STANDARD_NTSC] = {0x19, 0x15},
    [VPVR_STANDARD_PAL] = {0x21, 0x02},
};

static void saa7127_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_saa7127 *chip = opaque;
    chip->registers[REG_BURST_START] = standards[setup->standard].burst_start;
    chip->registers[REG_BURST_END] = BURST_END;
    chip->registers[REG_OUTPUT_PORT] = COMPOSITE_AND_SVIDEO;
    chip->registers[REG_INPUT_PORT] = INPUT_FROM_DECODER;
    chip->registers[REG_STANDARD] = standards[setup->standard].standard;
}

static void saa7127_start(void *opaque)
{
    struct vpvr_saa7127 *chip = opaque;
    chip->subaddress.expected = true;
}

static bool saa7127_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_saa7127 *chip = opaque;
    (void)log;
    if (vpvr_subaddress_take(&chip->subaddress, byte))
        return true;
    /* Linux tells this chip from an SAA7129 by the register that it lacks. */
    const uint8_t reg = chip->subaddress.next++;
    if (reg != REG_STATUS && reg != REG_SAA7129_FADE_KEY)
        chip->registers[reg] = byte;
    return true;
}

static uint8_t saa7127_read(void *opaque)
{
    struct vpvr_saa7127 *chip = opaque;
    return chip->registers[chip->subaddress.next++];
}

const struct vpvr_chip_model vpvr_saa7127_model = {
    .power_on = saa7127_power_on,
    .i2c = {.start = saa7127_start, .write = saa7127_write, .read = saa7127_read},
};
