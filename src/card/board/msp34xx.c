/* SPDX-License-Identifier: MIT */
/* Micronas MSP4448G (NTSC boards) and MSP4418G (PAL boards): the audio processor. */
#include "base/bytes.h"
#include "card/board/chips.h"

/* A message is one of these, then one or two words of 16 bits, high byte first. */
enum {
    CONTROL = 0x00,           /* value */
    WRITE_DEMODULATOR = 0x10, /* register, value */
    READ_DEMODULATOR = 0x11,  /* register */
    WRITE_DSP = 0x12,
    READ_DSP = 0x13,
};

enum {
    DEMODULATOR_STANDARD = 0x20,
    DEMODULATOR_RESULT = 0x7e,
    DEMODULATOR_STATUS = 0x200,
    DSP_BALANCE = 0x01,
    DSP_BASS = 0x02,
    DSP_TREBLE = 0x03,
    DSP_LOUDNESS = 0x04,
    DSP_VOLUME = 0x07, /* of the SCART 1 output, which feeds the MPEG chip */
    DSP_SOURCE = 0x0a, /* likewise */
    DSP_SCART_PRESCALE = 0x0d,
    DSP_FM_PRESCALE = 0x0e,
    DSP_SWITCHES = 0x13,
    DSP_REVISION = 0x1e,
    DSP_PRODUCT = 0x1f,
};

enum {
    AUDIO_NONE = 0x00,
    AUDIO_DETECT = 0x01,
    AUDIO_BG_NICAM = 0x08,
    AUDIO_BTSC = 0x20,
};

enum {
    CONTROL_RESET = 0x8000,
    STATUS_STEREO = 0x0040,
    VOLUME_UNITY = 0x72, /* Linux's default; in the high byte, a decibel a step, and 0 mutes */
    VOLUME_LOUDEST = 0x7f,
    REVISION_44XXG = 0x0117,
};

/* In the high byte of DSP_SOURCE. The others up to the last are the demodulator's channels. */
enum {
    SOURCE_SCART = 2,
    SOURCE_LAST_DEMODULATED = 4,
};

enum {
    SCART_INPUT = 0x320,
    SCART_LINE_1 = 0x000,
    SCART_RADIO = 0x200,
    SCART_LINE_2 = 0x300,
};

static const struct {
    uint16_t product;
    uint16_t broadcast;
} standards[] = {
    [VPVR_STANDARD_NTSC] = {48 << 8 | 2, AUDIO_BTSC},
    [VPVR_STANDARD_PAL] = {18 << 8 | 2, AUDIO_BG_NICAM},
};

static const struct {
    uint8_t reg;
    const char *name;
} needed_after_reset[] = {
    {DSP_VOLUME, "volume"},
    {DSP_SCART_PRESCALE, "SCART prescale"},
    {DSP_FM_PRESCALE, "FM prescale"},
};

static void msp_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_msp34xx *chip = opaque;
    chip->standard = setup->standard;
    chip->demodulator[DEMODULATOR_STANDARD] = AUDIO_DETECT;
    chip->heard_volume = chip->dsp[DSP_VOLUME] = VOLUME_UNITY << 8;
    chip->tuner = setup->tuner;
}

static bool source_has_audio(const struct vpvr_msp34xx *chip)
{
    const uint32_t source = chip->dsp[DSP_SOURCE] >> 8;
    const uint32_t input = chip->dsp[DSP_SWITCHES] & SCART_INPUT;
    if (source != SOURCE_SCART)
        return source <= SOURCE_LAST_DEMODULATED && vpvr_tuner_has_tv(chip->tuner);
    return input == SCART_LINE_1 || input == SCART_LINE_2 ||
           (input == SCART_RADIO && vpvr_tuner_has_radio(chip->tuner));
}

struct vpvr_audio_path vpvr_msp34xx_audio(const struct vpvr_msp34xx *chip)
{
    const int32_t volume = chip->heard_volume >> 8;
    if (!volume || !source_has_audio(chip))
        return (struct vpvr_audio_path){0};
    return vpvr_audio_path_balanced(
        vpvr_gain_of_decibels(VPVR_MIN(volume, VOLUME_LOUDEST) - VOLUME_UNITY),
        vpvr_signed_byte(chip->dsp[DSP_BALANCE] >> 8));
}

/* Detection takes no time. */
static uint16_t audio_standard(const struct vpvr_msp34xx *chip)
{
    const uint16_t chosen = chip->demodulator[DEMODULATOR_STANDARD];
    if (chosen != AUDIO_DETECT)
        return chosen;
    return vpvr_tuner_has_tv(chip->tuner) ? standards[chip->standard].broadcast : AUDIO_NONE;
}

static uint16_t read_demodulator(const struct vpvr_msp34xx *chip, uint32_t reg)
{
    if (reg == DEMODULATOR_RESULT)
        return audio_standard(chip);
    if (reg == DEMODULATOR_STATUS)
        return audio_standard(chip) != AUDIO_NONE && vpvr_tuner_has_tv(chip->tuner) ? STATUS_STEREO
                                                                                    : 0;
    return reg < VPVR_MSP_REGISTERS ? chip->demodulator[reg] : 0;
}

static uint16_t read_dsp(const struct vpvr_msp34xx *chip, uint32_t reg)
{
    if (reg == DSP_REVISION)
        return REVISION_44XXG;
    if (reg == DSP_PRODUCT)
        return standards[chip->standard].product;
    return reg < VPVR_MSP_REGISTERS ? chip->dsp[reg] : 0;
}

static void store(uint16_t *bank, const uint8_t *message, struct vpvr_log *log)
{
    const uint32_t reg = vpvr_get_be16(message + 1);
    if (reg < VPVR_MSP_REGISTERS)
        bank[reg] = (uint16_t)vpvr_get_be16(message + 3);
    else
        vpvr_log(log, "MSP34xx: there is no register 0x%04x to write; send the high byte first",
                 reg);
}

/* A driver may give up a detection and reset again, so only a finished one is judged. */
static void reset(struct vpvr_msp34xx *chip, struct vpvr_log *log)
{
    for (size_t i = 0; i < VPVR_COUNT(needed_after_reset); i++) {
        const uint32_t bit = VPVR_BIT(needed_after_reset[i].reg);
        if (chip->standard_known && chip->lost & bit)
            vpvr_log(log, "MSP34xx: a reset cleared the %s, which was not written again",
                     needed_after_reset[i].name);
        chip->lost |= bit;
    }
    chip->standard_known = false;
    memset(chip->demodulator, 0, sizeof chip->demodulator);
    memset(chip->dsp, 0, sizeof chip->dsp);
}

/*
 * Linux resets the chip at each retune, and a thread sets it up again, ending with the switches.
 * A lost volume is heard only from then on, or on a slow host a capture would begin with silence.
 */
static void dsp_written(struct vpvr_msp34xx *chip, uint32_t reg, struct vpvr_log *log)
{
    if ((reg == DSP_BASS || reg == DSP_TREBLE || reg == DSP_LOUDNESS) && chip->dsp[reg])
        vpvr_note(log,
                  "MSP34xx: a real chip would apply bass, treble and loudness; this one does not");
    if (reg <= DSP_FM_PRESCALE)
        chip->lost &= ~VPVR_BIT(reg);
    if (reg == DSP_VOLUME || (reg == DSP_SWITCHES && chip->standard_known))
        chip->heard_volume = chip->dsp[DSP_VOLUME];
}

static void run_command(struct vpvr_msp34xx *chip, struct vpvr_log *log)
{
    const uint32_t word = vpvr_get_be16(chip->message + 1);
    switch (chip->message[0]) {
    case CONTROL:
        if (word & CONTROL_RESET)
            reset(chip, log);
        break;
    case WRITE_DEMODULATOR:
        store(chip->demodulator, chip->message, log);
        if (word == DEMODULATOR_STANDARD)
            chip->standard_known = chip->demodulator[word] > AUDIO_DETECT;
        break;
    case WRITE_DSP:
        store(chip->dsp, chip->message, log);
        dsp_written(chip, word, log);
        break;
    case READ_DEMODULATOR:
        chip->answer = read_demodulator(chip, word);
        if (word == DEMODULATOR_RESULT && chip->demodulator[DEMODULATOR_STANDARD] == AUDIO_DETECT)
            chip->standard_known = true;
        break;
    case READ_DSP:
        chip->answer = read_dsp(chip, word);
        break;
    }
}

/* A message's length, counting the subaddress; 0 if the chip has no such subaddress. */
static uint32_t full_length(uint8_t subaddress)
{
    switch (subaddress) {
    case CONTROL:
    case READ_DEMODULATOR:
    case READ_DSP:
        return 3;
    case WRITE_DEMODULATOR:
    case WRITE_DSP:
        return 5;
    default:
        return 0;
    }
}

static void msp_start(void *opaque)
{
    struct vpvr_msp34xx *chip = opaque;
    chip->message_length = 0;
    chip->low_byte_next = false;
}

static bool msp_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_msp34xx *chip = opaque;
    const uint8_t subaddress = chip->message_length ? chip->message[0] : byte;
    const uint32_t length = full_length(subaddress);
    if (!length) {
        vpvr_log(log, "MSP34xx: a message starts with 0x00 or 0x10 to 0x13, not 0x%02x", byte);
        return false;
    }
    if (chip->message_length == length) {
        vpvr_log(log, "MSP34xx: a message that starts with 0x%02x has only %u bytes", subaddress,
                 length);
        return false;
    }
    chip->message[chip->message_length++] = byte;
    if (chip->message_length == length)
        run_command(chip, log);
    return true;
}

static uint8_t msp_read(void *opaque)
{
    struct vpvr_msp34xx *chip = opaque;
    const uint8_t byte = (uint8_t)(chip->low_byte_next ? chip->answer : chip->answer >> 8);
    chip->low_byte_next = !chip->low_byte_next;
    return byte;
}

static void msp_stop(void *opaque, struct vpvr_log *log)
{
    const struct vpvr_msp34xx *chip = opaque;
    const uint32_t length = full_length(chip->message[0]);
    if (chip->message_length && chip->message_length < length)
        vpvr_log(log, "MSP34xx: a message that starts with 0x%02x needs %u bytes, but had %u",
                 chip->message[0], length, chip->message_length);
}

const struct vpvr_chip_model vpvr_msp34xx_model = {
    .power_on = msp_power_on,
    .i2c = {.start = msp_start, .write = msp_write, .read = msp_read, .stop = msp_stop},
};
