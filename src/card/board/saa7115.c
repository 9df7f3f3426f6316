/* SPDX-License-Identifier: MIT */
/* Philips SAA7115: the video digitizer. */
#include "base/bytes.h"
#include "card/board/chips.h"
#include "chip/standard.h"

enum {
    REG_VERSION = 0x00, /* a write picks the digit that a read gives */
    REG_INPUT = 0x02,
    REG_SYNC = 0x08,
    REG_LUMA = 0x09,
    REG_BRIGHTNESS = 0x0a,
    REG_CONTRAST = 0x0b,
    REG_SATURATION = 0x0c,
    REG_HUE = 0x0d,
    REG_COLOUR_STATUS = 0x1e,
    REG_SYNC_STATUS = 0x1f,
    REG_AUDIO_CLOCK = 0x34, /* 22 bits: the sample rate, in 2^31ths of the crystal's */
    REG_FIRST_LINE_SERVICE = 0x41,
    REG_LAST_LINE_SERVICE = 0x56,
    REG_CAPTION_STATUS = 0x66,
    REG_SECOND_CAPTION = 0x67, /* two bytes */
    REG_FIRST_CAPTION = 0x69,  /* two bytes */
    REG_WSS_STATUS = 0x6b,
    REG_WSS = 0x6c, /* two bytes */
    REG_OUTPUT = 0x87,
    REG_WIDTH = 0xcc,        /* 16 bits */
    REG_FIELD_HEIGHT = 0xce, /* 16 bits */
};

/* The low half of REG_INPUT. */
enum {
    INPUT_COMPOSITE_1 = 0,
    INPUT_COMPOSITE_2 = 1,
    INPUT_TUNER = 4,
    INPUT_COMPOSITE_3 = 5,
    INPUT_SVIDEO_1 = 6,
    INPUT_SVIDEO_2 = 7,
};

enum {
    INPUT_AMPLIFIED = 0xc0,
    LUMA_SEPARATE = 0x80, /* S-Video */
    SYNC_AUTOMATIC = 0x80,
    SYNC_60_HZ = 0x40,
    SYNC_LOST = 0x40,
    UNITY_BRIGHTNESS = 0x80,
    UNITY_GAIN = 0x40,
    SERVICES_OFF = 0xff,
    NO_FIRST_CAPTION = 0x30,
    NO_SECOND_CAPTION = 0xc0,
    FIRST_SERVICE_LINE = 2,
    NO_WSS = 0xc0,
    OUTPUT_ON = 0x01,
};

#define CRYSTAL_HZ 32110000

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
    chip->tuner = setup->tuner;
    chip->signal_lost = setup->signal_lost;
    chip->registers[REG_INPUT] = INPUT_AMPLIFIED | INPUT_TUNER;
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

static enum vpvr_feed selected_feed(const struct vpvr_saa7115 *chip)
{
    if (*chip->signal_lost)
        return VPVR_FEED_BLACK;
    const bool separate = chip->registers[REG_LUMA] & LUMA_SEPARATE;
    const enum vpvr_feed composite = separate ? VPVR_FEED_MONOCHROME : VPVR_FEED_COLOUR;
    switch (vpvr_bits(chip->registers[REG_INPUT], 0, 4)) {
    case INPUT_COMPOSITE_1:
    case INPUT_COMPOSITE_2:
    case INPUT_COMPOSITE_3:
        return composite;
    case INPUT_TUNER:
        return vpvr_tuner_has_tv(chip->tuner) ? composite : VPVR_FEED_NOISE;
    case INPUT_SVIDEO_1:
    case INPUT_SVIDEO_2:
        return separate ? VPVR_FEED_COLOUR : VPVR_FEED_MONOCHROME;
    default:
        return VPVR_FEED_BLACK;
    }
}

static int32_t gain(uint8_t value)
{
    return vpvr_signed_byte(value) * VPVR_PICTURE_UNITY / UNITY_GAIN;
}

struct vpvr_picture_path vpvr_saa7115_picture(const struct vpvr_saa7115 *chip)
{
    const uint8_t *registers = chip->registers;
    return (struct vpvr_picture_path){
        .feed = registers[REG_OUTPUT] & OUTPUT_ON ? selected_feed(chip) : VPVR_FEED_BLACK,
        .brightness = registers[REG_BRIGHTNESS] - UNITY_BRIGHTNESS,
        .contrast = gain(registers[REG_CONTRAST]),
        .saturation = {gain(registers[REG_SATURATION]), gain(registers[REG_SATURATION])},
        .hue = vpvr_signed_byte(registers[REG_HUE]),
    };
}

struct vpvr_digitizer_setup vpvr_saa7115_setup(const struct vpvr_saa7115 *chip)
{
    const uint8_t sync = chip->registers[REG_SYNC];
    const uint64_t clock = vpvr_bits(vpvr_get_le32(chip->registers + REG_AUDIO_CLOCK), 0, 22);
    return (struct vpvr_digitizer_setup){
        .name = "SAA7115",
        .driven = chip->output_set,
        .sample_rate = (uint32_t)((clock * CRYSTAL_HZ + (1u << 30)) >> 31),
        .field_lines = {0xf0, 0xf1}, /* the documentation's, and Linux's */
        .field_rate = sync & SYNC_AUTOMATIC ? 0
                      : sync & SYNC_60_HZ   ? 60
                                            : 50,
    };
}

/* The chip's service codes are those of enum vpvr_vbi_service. */
bool vpvr_saa7115_slices(const struct vpvr_saa7115 *chip, const struct vpvr_vbi_line *line)
{
    const int32_t reg = REG_FIRST_LINE_SERVICE + line->line - FIRST_SERVICE_LINE;
    return !chip->slicer_set || (reg >= REG_FIRST_LINE_SERVICE && reg <= REG_LAST_LINE_SERVICE &&
                                 vpvr_line_service(chip->registers[reg], line) == line->service);
}

void vpvr_saa7115_latch(struct vpvr_saa7115 *chip, const struct vpvr_signal_frame *frame)
{
    chip->captions[0].fresh = chip->captions[1].fresh = chip->wss.fresh = false;
    for (size_t i = 0; i < frame->vbi_count; i++) {
        const struct vpvr_vbi_line *line = &frame->vbi[i];
        const struct vpvr_latched_line latched = {true, {line->data[0], line->data[1]}};
        if (line->service == VPVR_VBI_CAPTION)
            chip->captions[line->field != 0] = latched;
        else if (line->service == VPVR_VBI_WSS)
            chip->wss = latched;
    }
}

/* A line counts as fresh until it is read, so a driver that polls fast gets no caption twice. */
static uint8_t read_latched(struct vpvr_latched_line *line, uint32_t byte)
{
    if (byte)
        line->fresh = false;
    return line->data[byte];
}

static bool saa7115_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_saa7115 *chip = opaque;
    (void)log;
    if (vpvr_subaddress_take(&chip->subaddress, byte))
        return true;
    const uint8_t reg = chip->subaddress.next++;
    chip->registers[reg] = byte;
    if (reg >= REG_FIRST_LINE_SERVICE && reg <= REG_LAST_LINE_SERVICE)
        chip->slicer_set = true;
    if (reg == REG_OUTPUT)
        chip->output_set = true;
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
        return selected_feed(chip) == VPVR_FEED_COLOUR ? standards[chip->signal].colour_status : 0;
    case REG_SYNC_STATUS:
        return vpvr_feed_has_signal(selected_feed(chip)) ? standards[chip->signal].sync_status
                                                         : SYNC_LOST;
    case REG_CAPTION_STATUS:
        return (chip->captions[0].fresh ? 0 : NO_FIRST_CAPTION) |
               (chip->captions[1].fresh ? 0 : NO_SECOND_CAPTION);
    case REG_FIRST_CAPTION:
    case REG_FIRST_CAPTION + 1:
        return read_latched(&chip->captions[0], reg - REG_FIRST_CAPTION);
    case REG_SECOND_CAPTION:
    case REG_SECOND_CAPTION + 1:
        return read_latched(&chip->captions[1], reg - REG_SECOND_CAPTION);
    case REG_WSS_STATUS:
        return chip->wss.fresh ? 0 : NO_WSS;
    case REG_WSS:
    case REG_WSS + 1:
        return read_latched(&chip->wss, reg - REG_WSS);
    default:
        return chip->registers[reg];
    }
}

const struct vpvr_chip_model vpvr_saa7115_model = {
    .power_on = saa7115_power_on,
    .i2c = {.start = vpvr_subaddress_start, .write = saa7115_write, .read = saa7115_read},
};
