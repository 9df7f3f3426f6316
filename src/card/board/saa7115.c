/* Philips SAA7115: the video digitizer. */
#include "card/board/chips.h"
#include "chip/standard.h"

enum {
    REG_VERSION = 0x00, /* a write picks the digit that a read gives */
    REG_INPUT = 0x02,
    REG_SYNC = 0x08,
    REG_BRIGHTNESS = 0x0a,
    REG_CONTRAST = 0x0b,
    REG_SATURATION = 0x0c,
    REG_COLOUR_STATUS = 0x1e,
    REG_SYNC_STATUS = 0x1f,
    REG_FIRST_LINE_SERVICE = 0x41,
    REG_LAST_LINE_SERVICE = 0x56,
    REG_CAPTION_STATUS = 0x66,
    REG_WSS_STATUS = 0x6b,
    REG_OUTPUT = 0x87,
    REG_WIDTH = 0xcc,        /* 16 bits */
    REG_FIELD_HEIGHT = 0xce, /* 16 bits */
};

enum {
    INPUT_TUNER = 0xc4,
    UNITY_BRIGHTNESS = 0x80,
    UNITY_GAIN = 0x40,
    SERVICES_OFF = 0xff,
    NO_CAPTIONS = 0xf0,
    NO_WSS = 0xc0,
    OUTPUT_ON = 0x01,
};

static const uint8_t version_digits[16] = {0x1, 0xf, 0x7, 0x1, 0x1, 0x5, 0xd, 0x0, 0xe, 0x1};

static const struct standard_values {
    uint8_t sync;
    uint16_t field_height;
    /* With a steady colour signal. */
    uint8_t colour_status;
    uint8_t sync_status;
} standards[] = {
    [VPVR_STANDARD_NTSC] = {0x68, 248, 0x81, 0xb1},
    [VPVR_STANDARD_PAL] = {0x28, 288, 0x82, 0x91},
};

static void set_pair(struct vpvr_saa7115 *chip, uint8_t reg, uint16_t value)
{
    chip->registers[reg] = (uint8_t)value;
    chip->registers[reg + 1] = (uint8_t)(value >> 8);
}

static void saa7115_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_saa7115 *chip = opaque;
    const struct standard_values *values = &standards[setup->standard];
    chip->signal = setup->standard;
    chip->registers[REG_INPUT] = INPUT_TUNER;
    chip->registers[REG_SYNC] = values->sync;
    chip->registers[REG_BRIGHTNESS] = UNITY_BRIGHTNESS;
    chip->registers[REG_CONTRAST] = UNITY_GAIN;
    chip->registers[REG_SATURATION] = UNITY_GAIN;
    chip->registers[REG_OUTPUT] = OUTPUT_ON;
    for (uint32_t reg = REG_FIRST_LINE_SERVICE; reg <= REG_LAST_LINE_SERVICE; reg++)
        chip->registers[reg] = SERVICES_OFF;
    set_pair(chip, REG_WIDTH, VPVR_TV_WIDTH);
    set_pair(chip, REG_FIELD_HEIGHT, values->field_height);
}

static void saa7115_start(void *opaque)
{
    struct vpvr_saa7115 *chip = opaque;
    chip->subaddress.expected = true;
}

static bool saa7115_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_saa7115 *chip = opaque;
    (void)log;
    if (!vpvr_subaddress_take(&chip->subaddress, byte))
        chip->registers[chip->subaddress.next++] = byte;
    return true;
}

static uint8_t saa7115_read(void *opaque)
{
    struct vpvr_saa7115 *chip = opaque;
    const uint8_t reg = chip->subaddress.next++;
    switch (reg) {
    case REG_VERSION:
        return version_digits[chip->registers[REG_VERSION] % VPVR_COUNT(version_digits)];
    case REG_COLOUR_STATUS:
        return standards[chip->signal].colour_status;
    case REG_SYNC_STATUS:
        return standards[chip->signal].sync_status;
    case REG_CAPTION_STATUS:
        return NO_CAPTIONS;
    case REG_WSS_STATUS:
        return NO_WSS;
    default:
        return chip->registers[reg];
    }
}

const struct vpvr_chip_model vpvr_saa7115_model = {
    .power_on = saa7115_power_on,
    .i2c = {.start = saa7115_start, .write = saa7115_write, .read = saa7115_read},
};
