/* SPDX-License-Identifier: MIT */
/* Philips SAA7127: the video encoder of the TV output. */
#include "base/picture.h"
#include "card/board/chips.h"

enum {
    REG_STATUS = 0x00,
    REG_WSS = 0x26, /* 14 bits, and the switch in bit 15 */
    REG_BURST_START = 0x28,
    REG_BURST_END = 0x29,
    REG_OUTPUT_PORT = 0x2d,
    REG_INPUT_PORT = 0x3a,
    REG_SAA7129_FADE_KEY = 0x4f,
    REG_VPS_SWITCH = 0x54,
    REG_VPS = 0x55, /* five bytes */
    REG_STANDARD = 0x61,
    REG_CAPTIONS = 0x67, /* two bytes for each field */
    REG_CAPTION_SWITCH = 0x6f,
};

enum {
    BURST_END = 0x1d, /* Linux's probe expects this value */
    COMPOSITE_AND_SVIDEO = 0xbf,
    INPUT_FROM_DECODER = 0x13,
    INPUT_COLOUR_BARS = 0x80,
    OUTPUTS_OFF = 0xc0,
    STANDARD_60_HZ = 0x01,
    WSS_ON = 0x8000,
    WSS_BITS = 0x3fff,
    VPS_ON = 0x80,
    FIRST_CAPTION_ON = 0x40, /* the next bit up is the second field's */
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

/* Full-strength bars: white, yellow, cyan, green, magenta, red, blue and black. */
static void draw_bars(const struct vpvr_picture *picture)
{
    static const uint8_t bars[3][8] = {
        {235, 210, 170, 145, 106, 81, 41, 16},
        {128, 16, 166, 54, 202, 90, 240, 128},
        {128, 146, 16, 34, 222, 240, 110, 128},
    };
    for (int32_t plane = 0; plane < 3; plane++) {
        const size_t width = vpvr_plane_width(picture, plane) / VPVR_COUNT(bars[0]);
        for (int32_t y = 0; y < vpvr_plane_height(picture, plane); y++) {
            for (size_t bar = 0; bar < VPVR_COUNT(bars[0]); bar++)
                memset(vpvr_picture_row(picture, plane, y) + bar * width, bars[plane][bar], width);
        }
    }
}

void vpvr_saa7127_output(const struct vpvr_saa7127 *chip, const struct vpvr_picture *picture)
{
    if ((chip->registers[REG_STANDARD] & OUTPUTS_OFF) == OUTPUTS_OFF)
        vpvr_picture_fill(picture, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    else if (chip->registers[REG_INPUT_PORT] & INPUT_COLOUR_BARS)
        draw_bars(picture);
}

static uint16_t pair_at(const struct vpvr_saa7127 *chip, uint32_t reg)
{
    return (uint16_t)(chip->registers[reg] | chip->registers[reg + 1] << 8);
}

static bool captions_on(const struct vpvr_saa7127 *chip, uint32_t field)
{
    return chip->registers[REG_CAPTION_SWITCH] & FIRST_CAPTION_ON << field;
}

struct vpvr_tv_encoder vpvr_saa7127_state(const struct vpvr_saa7127 *chip)
{
    const uint8_t *registers = chip->registers;
    struct vpvr_tv_encoder state = {
        .standard =
            registers[REG_STANDARD] & STANDARD_60_HZ ? VPVR_STANDARD_NTSC : VPVR_STANDARD_PAL,
        .wss_on = pair_at(chip, REG_WSS) & WSS_ON,
        .wss = pair_at(chip, REG_WSS) & WSS_BITS,
        .vps_on = registers[REG_VPS_SWITCH] & VPS_ON,
    };
    memcpy(state.vps, registers + REG_VPS, sizeof state.vps);
    for (uint32_t field = 0; field < 2; field++) {
        state.captions_on[field] = captions_on(chip, field);
        state.caption[field] = pair_at(chip, REG_CAPTIONS + 2 * field);
        state.sent[field] = chip->sent[field];
    }
    return state;
}

/* A caption counts as sent when its second byte is written. */
static void count_caption(struct vpvr_saa7127 *chip, uint32_t field)
{
    struct vpvr_sent_captions *sent = &chip->sent[field];
    const uint16_t pair = pair_at(chip, REG_CAPTIONS + 2 * field);
    if (captions_on(chip, field) && pair != VPVR_CAPTION_FILLER)
        sent->pairs[sent->count++ % VPVR_KEPT_CAPTIONS] = pair;
}

static bool saa7127_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_saa7127 *chip = opaque;
    if (vpvr_subaddress_take(&chip->subaddress, byte))
        return true;
    /* Only an SAA7129 stores the fade key, which is how Linux tells the two apart. */
    const uint8_t reg = chip->subaddress.next++;
    if (reg != REG_STATUS && reg != REG_SAA7129_FADE_KEY)
        chip->registers[reg] = byte;
    if (reg == REG_CAPTIONS + 1 || reg == REG_CAPTIONS + 3)
        count_caption(chip, (reg - REG_CAPTIONS) / 2);
    if (chip->sent[0].count || chip->sent[1].count || pair_at(chip, REG_WSS) & WSS_ON ||
        chip->registers[REG_VPS_SWITCH] & VPS_ON)
        vpvr_note(log, "SAA7127: a real chip would send captions, WSS and VPS to the TV; this "
                       "output has only picture and audio");
    return true;
}

static uint8_t saa7127_read(void *opaque)
{
    struct vpvr_saa7127 *chip = opaque;
    return chip->registers[chip->subaddress.next++];
}

const struct vpvr_chip_model vpvr_saa7127_model = {
    .power_on = saa7127_power_on,
    .i2c = {.start = vpvr_subaddress_start, .write = saa7127_write, .read = saa7127_read},
};
