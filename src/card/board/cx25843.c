/* SPDX-License-Identifier: MIT */
/* Conexant CX25843: the PVR-150's video digitizer and audio processor in one. */
#include "base/bytes.h"
#include "card/board/chips.h"
#include "card/fault.h"

enum {
    REG_HOST = 0x000,
    REG_REVISION = 0x100,
    REG_DEVICE = 0x101,
    REG_INPUT = 0x103,
    REG_AUDIO_PLL_FACTOR = 0x10a,
    REG_AUDIO_PLL_DIVIDER = 0x10b,
    REG_AUDIO_PLL_FRACTION = 0x110,
    REG_OUTPUT = 0x115,
    REG_MODE = 0x401,
    REG_VBI_FORMAT = 0x404,
    REG_FORMAT_STATUS = 0x40d,
    REG_SIGNAL_STATUS = 0x40e,
    REG_BRIGHTNESS = 0x414,
    REG_CONTRAST = 0x415,
    REG_CB_SATURATION = 0x420,
    REG_CR_SATURATION = 0x421,
    REG_HUE = 0x422,
    REG_FIRST_LINE_SERVICE = 0x424,
    REG_LAST_LINE_SERVICE = 0x434,
    REG_VBI_OFFSET = 0x47f,
    REG_LOAD_ADDRESS = 0x800, /* 16 bits */
    REG_LOAD_DATA = 0x802,
    REG_CONTROLLER = 0x803,
    REG_AUDIO_STATUS = 0x804,
    REG_AUDIO_RESET = 0x810,
    REG_AUDIO_SOURCE = 0x8d2,
    REG_MUTE = 0x8d3,
    REG_VOLUME = 0x8d4,
    REG_BALANCE = 0x8d5,
    REG_BASS = 0x8d9,
    REG_TREBLE = 0x8db,
};

/* REG_INPUT: the luma pin in bits 2:0, the chroma pin in 5:4, the audio carrier's in 7:6. */
enum {
    LUMA_SVIDEO_1 = 0,
    LUMA_SVIDEO_2 = 1,
    LUMA_COMPOSITE_1 = 2,
    LUMA_COMPOSITE_2 = 3,
    LUMA_TUNER = 6,
    CARRIER_TUNER = 1,
    INPUT_TUNER = 0x76,
};

enum {
    HOST_NO_INCREMENT = 0x20,
    REVISION_25843 = 0x33,
    DEVICE_2584X = 0x84,
    OUTPUT_VIDEO = 0x0c,
    OUTPUT_AUDIO = 0x80,
    MODE_COMPOSITE = 0,
    MODE_SVIDEO = 1,
    VBI_SLICED = 0x10,
    FORMAT_NTSC = 1,
    FORMAT_PAL = 4,
    SIGNAL_PRESENT = 0x20,
    FIRST_LINE_50_HZ = 7,
    FIRST_LINE_60_HZ = 10,
};

enum {
    CONTROLLER_LOADS = 0x08,
    CONTROLLER_RUNS = 0x10,
    AUDIO_IN_RESET = 0x01,
    AUDIO_STEREO = 0x01,
    SOURCE_SERIAL = 1,
    SOURCE_DEMODULATOR = 6,
    MUTED = 0x1e,
    VOLUME_0_DB = 36,    /* each step up is half a decibel down */
    VOLUME_SILENT = 228, /* how Linux mutes */
    BALANCE_RIGHT = 0x80,
    TONE_BITS = 0x3f,
    TONE_FLAT = 24,
};

#define ADDRESS_BYTES 2
#define CRYSTAL_HZ 28636363
#define PLL_FRACTION_BITS 25

static void cx25843_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_cx25843 *chip = opaque;
    chip->signal = setup->standard;
    chip->tuner = setup->tuner;
    chip->signal_lost = setup->signal_lost;
    chip->bus = setup->bus;
    chip->registers[REG_INPUT] = INPUT_TUNER;
    chip->registers[REG_OUTPUT] = OUTPUT_VIDEO | OUTPUT_AUDIO;
    chip->registers[REG_CONTRAST] = VPVR_PICTURE_UNITY;
    chip->registers[REG_CB_SATURATION] = VPVR_PICTURE_UNITY;
    chip->registers[REG_CR_SATURATION] = VPVR_PICTURE_UNITY;
    chip->registers[REG_CONTROLLER] = CONTROLLER_RUNS;
    chip->registers[REG_AUDIO_SOURCE] = SOURCE_DEMODULATOR;
    chip->registers[REG_VOLUME] = VOLUME_0_DB;
}

static enum vpvr_feed selected_feed(const struct vpvr_cx25843 *chip)
{
    if (*chip->signal_lost)
        return VPVR_FEED_BLACK;
    const uint32_t luma = vpvr_bits(chip->registers[REG_INPUT], 0, 3);
    const uint32_t chroma = vpvr_bits(chip->registers[REG_INPUT], 4, 2);
    const uint32_t mode = vpvr_bits(chip->registers[REG_MODE], 1, 2);
    const enum vpvr_feed composite =
        mode == MODE_COMPOSITE ? VPVR_FEED_COLOUR : VPVR_FEED_MONOCHROME;
    switch (luma) {
    case LUMA_SVIDEO_1:
    case LUMA_SVIDEO_2:
        return mode == MODE_SVIDEO && chroma == luma + 1 ? VPVR_FEED_COLOUR : VPVR_FEED_MONOCHROME;
    case LUMA_COMPOSITE_1:
    case LUMA_COMPOSITE_2:
        return composite;
    case LUMA_TUNER:
        return vpvr_tuner_has_tv(chip->tuner) ? composite : VPVR_FEED_NOISE;
    default:
        return VPVR_FEED_BLACK;
    }
}

struct vpvr_picture_path vpvr_cx25843_picture(const struct vpvr_cx25843 *chip)
{
    const uint8_t *registers = chip->registers;
    return (struct vpvr_picture_path){
        .feed = registers[REG_OUTPUT] & OUTPUT_VIDEO ? selected_feed(chip) : VPVR_FEED_BLACK,
        .brightness = vpvr_signed_byte(registers[REG_BRIGHTNESS]),
        .contrast = registers[REG_CONTRAST],
        .saturation = {registers[REG_CB_SATURATION], registers[REG_CR_SATURATION]},
        .hue = vpvr_signed_byte(registers[REG_HUE]),
    };
}

static bool has_audio_carrier(const struct vpvr_cx25843 *chip)
{
    return vpvr_bits(chip->registers[REG_INPUT], 6, 2) == CARRIER_TUNER &&
           vpvr_tuner_has_tv(chip->tuner);
}

/* While the chip's microcontroller runs, it unmutes broadcast audio, so REG_MUTE is ignored. */
static struct vpvr_audio_path selected_audio(const struct vpvr_cx25843 *chip,
                                             struct vpvr_audio_path serial)
{
    const uint32_t source = vpvr_bits(chip->registers[REG_AUDIO_SOURCE], 0, 4);
    if (source == SOURCE_SERIAL && !(chip->registers[REG_MUTE] & MUTED))
        return serial;
    if (source == SOURCE_DEMODULATOR && chip->registers[REG_CONTROLLER] & CONTROLLER_RUNS &&
        has_audio_carrier(chip))
        return vpvr_audio_path_balanced(VPVR_AUDIO_UNITY, 0);
    return (struct vpvr_audio_path){0};
}

struct vpvr_audio_path vpvr_cx25843_audio(const struct vpvr_cx25843 *chip,
                                          struct vpvr_audio_path serial)
{
    const int32_t volume = chip->registers[REG_VOLUME];
    if (!(chip->registers[REG_OUTPUT] & OUTPUT_AUDIO) || volume >= VOLUME_SILENT ||
        chip->registers[REG_AUDIO_RESET] & AUDIO_IN_RESET)
        return (struct vpvr_audio_path){0};
    const int32_t shift = chip->registers[REG_BALANCE] & ~BALANCE_RIGHT;
    struct vpvr_audio_path path =
        vpvr_audio_path_balanced(vpvr_gain_of_decibels((VOLUME_0_DB - volume) / 2.0),
                                 chip->registers[REG_BALANCE] & BALANCE_RIGHT ? shift : -shift);
    const struct vpvr_audio_path source = selected_audio(chip, serial);
    for (size_t i = 0; i < VPVR_COUNT(path.gain); i++)
        path.gain[i] = (int32_t)((int64_t)path.gain[i] * source.gain[i] / VPVR_AUDIO_UNITY);
    return path;
}

/* Linux runs the audio PLL at 256 times the sample rate for the serial input, and else at 384. */
static uint32_t sample_rate(const struct vpvr_cx25843 *chip)
{
    const uint8_t *registers = chip->registers;
    const uint64_t factor =
        (uint64_t)vpvr_bits(registers[REG_AUDIO_PLL_FACTOR], 0, 6) << PLL_FRACTION_BITS |
        vpvr_bits(vpvr_get_le32(registers + REG_AUDIO_PLL_FRACTION), 0, PLL_FRACTION_BITS);
    const bool serial = vpvr_bits(registers[REG_AUDIO_SOURCE], 0, 4) == SOURCE_SERIAL;
    const uint32_t divider =
        vpvr_bits(registers[REG_AUDIO_PLL_DIVIDER], 0, 6) * (serial ? 256 : 384);
    const uint32_t pll_hz = (uint32_t)(factor * CRYSTAL_HZ >> PLL_FRACTION_BITS);
    return divider ? (pll_hz + divider / 2) / divider : 0;
}

struct vpvr_digitizer_setup vpvr_cx25843_setup(const struct vpvr_cx25843 *chip)
{
    return (struct vpvr_digitizer_setup){
        .name = "CX25843",
        .driven = chip->output_set,
        .sample_rate = sample_rate(chip),
        .field_lines = {0x140, 0x140},
        .lacks_firmware = !chip->has_firmware,
    };
}

bool vpvr_cx25843_slices(const struct vpvr_cx25843 *chip, const struct vpvr_vbi_line *line)
{
    static const uint8_t codes[] = {
        [VPVR_VBI_TELETEXT] = 1,
        [VPVR_VBI_WSS] = 4,
        [VPVR_VBI_CAPTION] = 6,
        [VPVR_VBI_VPS] = 9,
    };
    if (!chip->slicer_set)
        return true;
    const int32_t first = chip->registers[REG_VBI_OFFSET] ? FIRST_LINE_50_HZ : FIRST_LINE_60_HZ;
    const int32_t reg = REG_FIRST_LINE_SERVICE + line->line - first;
    return chip->registers[REG_VBI_FORMAT] & VBI_SLICED && reg >= REG_FIRST_LINE_SERVICE &&
           reg <= REG_LAST_LINE_SERVICE && line->service < VPVR_COUNT(codes) &&
           vpvr_line_service(chip->registers[reg], line) == codes[line->service];
}

static void cx25843_start(void *opaque)
{
    struct vpvr_cx25843 *chip = opaque;
    chip->address_bytes = 0;
}

static uint16_t take_address(struct vpvr_cx25843 *chip)
{
    return chip->registers[REG_HOST] & HOST_NO_INCREMENT ? chip->address : chip->address++;
}

/* The microcontroller's firmware is never run. Only the load address advances. */
static void count_firmware_byte(struct vpvr_cx25843 *chip, struct vpvr_log *log)
{
    if ((chip->registers[REG_CONTROLLER] & (CONTROLLER_LOADS | CONTROLLER_RUNS)) !=
        CONTROLLER_LOADS) {
        vpvr_log(log, "CX25843: firmware is lost unless register 0x803 stops the microcontroller "
                      "and enables the download");
        return;
    }
    chip->has_firmware = true;
    if (++chip->registers[REG_LOAD_ADDRESS] == 0)
        chip->registers[REG_LOAD_ADDRESS + 1]++;
}

static bool cx25843_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_cx25843 *chip = opaque;
    if (chip->address_bytes < ADDRESS_BYTES) {
        chip->address = (uint16_t)(chip->address << 8 | byte);
        chip->address_bytes++;
        return true;
    }
    const uint16_t reg = take_address(chip);
    if (reg >= VPVR_COUNT(chip->registers)) {
        vpvr_log(log, "CX25843: there is no register 0x%04x to write; send the high byte first",
                 reg);
        return false;
    }
    chip->registers[reg] = byte;
    if (reg == REG_LOAD_DATA)
        count_firmware_byte(chip, log);
    if (reg == REG_CONTROLLER && byte & CONTROLLER_RUNS && byte & CONTROLLER_LOADS)
        vpvr_log(log, "CX25843: the microcontroller was started before the download was ended");
    if ((reg == REG_BASS || reg == REG_TREBLE) && (byte & TONE_BITS) != TONE_FLAT)
        vpvr_note(log, "CX25843: a real chip would apply bass and treble; this one does not");
    if (reg == REG_OUTPUT)
        chip->output_set = true;
    if (reg == REG_VBI_FORMAT)
        chip->slicer_set = true;
    return true;
}

/* A driver's probe reads the identity first, so what it then finds is how the chip woke. */
static void wake(struct vpvr_cx25843 *chip)
{
    uint32_t volume = 0;
    if (chip->bus->card && vpvr_fault_gives(chip->bus->card, VPVR_FAULT_WAKE_VOLUME, &volume))
        chip->registers[REG_VOLUME] = (uint8_t)volume;
}

static uint8_t cx25843_read(void *opaque)
{
    struct vpvr_cx25843 *chip = opaque;
    const uint16_t reg = take_address(chip);
    switch (reg) {
    case REG_REVISION:
        return REVISION_25843;
    case REG_DEVICE:
        wake(chip);
        return DEVICE_2584X;
    case REG_FORMAT_STATUS:
        return chip->signal == VPVR_STANDARD_PAL ? FORMAT_PAL : FORMAT_NTSC;
    case REG_SIGNAL_STATUS:
        return vpvr_feed_has_signal(selected_feed(chip)) ? SIGNAL_PRESENT : 0;
    case REG_AUDIO_STATUS:
        return has_audio_carrier(chip) ? AUDIO_STEREO : 0;
    default:
        return reg < VPVR_COUNT(chip->registers) ? chip->registers[reg] : 0;
    }
}

static void cx25843_stop(void *opaque, struct vpvr_log *log)
{
    const struct vpvr_cx25843 *chip = opaque;
    if (chip->address_bytes == 1)
        vpvr_log(log, "CX25843: a message ended after one byte; a register's address has two");
}

const struct vpvr_chip_model vpvr_cx25843_model = {
    .power_on = cx25843_power_on,
    .i2c = {.start = cx25843_start,
            .write = cx25843_write,
            .read = cx25843_read,
            .stop = cx25843_stop},
};
