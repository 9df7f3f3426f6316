/* SPDX-License-Identifier: MIT */
#include "card/board/board.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "card/board/chips.h"
#include "card/state.h"
#include "chip/board.h"

struct vpvr_pcb {
    enum vpvr_board board;
    struct vpvr_i2c_bus bus;
    struct vpvr_conditioner conditioner;
    struct vpvr_remote remote;
    bool signal_lost;

    struct vpvr_eeprom eeprom;
    struct vpvr_saa7115 saa7115;
    struct vpvr_saa7127 saa7127;
    struct vpvr_msp34xx msp34xx;
    struct vpvr_tuner tuner;
    struct vpvr_tda9887 tda9887;
    struct vpvr_tea5767 tea5767;
    struct vpvr_cx25843 cx25843;
    struct vpvr_wm8775 wm8775;
    struct vpvr_ir_receiver ir_receiver;
    struct vpvr_ir_transmitter ir_transmitter;
};

struct fitted_chip {
    uint8_t address;
    const char *name;
    const struct vpvr_chip_model *model;
    size_t state_offset; /* in struct vpvr_pcb */
};

struct design {
    struct vpvr_eeprom_fields eeprom;
    struct fitted_chip chips[VPVR_I2C_MAX_DEVICES];
};

/* Hauppauge's numbers for the parts. */
enum {
    PART_SAA7115 = 19,
    PART_CX25843_VIDEO = 30,

    PART_MSP4418 = 25,
    PART_MSP4448 = 27,
    PART_CX25843_AUDIO = 37,

    PART_FQ1216ME_MK3 = 55,
    PART_FM1216ME_MK3 = 57,
    PART_FM1236_MK3 = 58,
    PART_FQ1236_MK3 = 86,
    PART_FQ1216AME_MK4 = 91,
    PART_FQ1236A_MK4 = 92,
};

/* clang-format off */
#define CHIP(address, name) {address, #name, &vpvr_##name##_model, offsetof(struct vpvr_pcb, name)}

/* Both units claim the radio, which only the first has. */
#define PVR500_EEPROM {                                         \
        .product = 23552,                                       \
        .revision = "A100",                                     \
        .serial = 1000004,                                      \
        .tuner = {PART_FQ1236A_MK4, PART_FQ1216AME_MK4},        \
        .audio_chip = {PART_CX25843_AUDIO, PART_CX25843_AUDIO}, \
        .video_chip = PART_CX25843_VIDEO,                       \
        .radio = true,                                          \
    }
#define PVR500_CHIPS \
    CHIP(0x1b, wm8775), CHIP(0x43, tda9887), CHIP(0x44, cx25843), CHIP(0x50, eeprom), CHIP(0x61, tuner)

static const struct design designs[] = {
    [VPVR_BOARD_PVR350] = {
        .eeprom = {
            .product = 48132,
            .revision = "A100",
            .serial = 1000001,
            .tuner = {PART_FM1236_MK3, PART_FM1216ME_MK3},
            .audio_chip = {PART_MSP4448, PART_MSP4418},
            .video_chip = PART_SAA7115,
            .radio = true,
            .ir_receiver = true,
        },
        .chips = {
            CHIP(0x18, ir_receiver),
            CHIP(0x21, saa7115),
            CHIP(0x40, msp34xx),
            CHIP(0x43, tda9887),
            CHIP(0x44, saa7127),
            CHIP(0x50, eeprom),
            CHIP(0x61, tuner),
        },
    },
    [VPVR_BOARD_PVR250] = {
        .eeprom = {
            .product = 32032,
            .revision = "A100",
            .serial = 1000002,
            .tuner = {PART_FQ1236_MK3, PART_FQ1216ME_MK3},
            .audio_chip = {PART_MSP4448, PART_MSP4418},
            .video_chip = PART_SAA7115,
            .ir_receiver = true,
        },
        .chips = {
            CHIP(0x18, ir_receiver),
            CHIP(0x21, saa7115),
            CHIP(0x40, msp34xx),
            CHIP(0x43, tda9887),
            CHIP(0x50, eeprom),
            CHIP(0x61, tuner),
        },
    },
    [VPVR_BOARD_PVR150] = {
        .eeprom = {
            .product = 26032,
            .revision = "A100",
            .serial = 1000003,
            .tuner = {PART_FQ1236_MK3, PART_FQ1216ME_MK3},
            .audio_chip = {PART_CX25843_AUDIO, PART_CX25843_AUDIO},
            .video_chip = PART_CX25843_VIDEO,
            .ir_receiver = true,
            .ir_transmitter = true,
        },
        .chips = {
            CHIP(0x1b, wm8775),
            CHIP(0x43, tda9887),
            CHIP(0x44, cx25843),
            CHIP(0x50, eeprom),
            CHIP(0x61, tuner),
            CHIP(0x70, ir_transmitter),
            CHIP(0x71, ir_receiver),
        },
    },
    [VPVR_BOARD_PVR500] = {PVR500_EEPROM, {PVR500_CHIPS, CHIP(0x60, tea5767)}},
    [VPVR_BOARD_PVR500_UNIT_2] = {PVR500_EEPROM, {PVR500_CHIPS}},
};
/* clang-format on */

static void fit_chips(struct vpvr_pcb *pcb, const struct design *design,
                      enum vpvr_standard standard)
{
    const struct vpvr_chip_setup setup = {
        .standard = standard,
        .eeprom = &design->eeprom,
        .tuner = &pcb->tuner,
        .demodulator = &pcb->tda9887,
        .remote = &pcb->remote,
        .signal_lost = &pcb->signal_lost,
        .bus = &pcb->bus,
    };
    for (size_t i = 0; i < VPVR_COUNT(design->chips) && design->chips[i].model; i++) {
        const struct fitted_chip *fitted = &design->chips[i];
        const struct vpvr_i2c_device device = {
            .address = fitted->address,
            .name = fitted->name,
            .is_eeprom = fitted->model == &vpvr_eeprom_model,
            .ops = &fitted->model->i2c,
            .chip = (char *)pcb + fitted->state_offset,
        };
        fitted->model->power_on(device.chip, &setup);
        pcb->bus.devices[pcb->bus.device_count++] = device;
    }
}

struct vpvr_pcb *vpvr_pcb_new(enum vpvr_board board, enum vpvr_standard standard,
                              struct vpvr_log *log)
{
    struct vpvr_pcb *pcb = vpvr_alloc(sizeof *pcb);
    pcb->bus.log = log;
    pcb->board = board;
    fit_chips(pcb, &designs[board], standard);
    return pcb;
}

void vpvr_pcb_free(struct vpvr_pcb *pcb)
{
    if (pcb)
        vpvr_picture_free(&pcb->conditioner.picture);
    free(pcb);
}

void vpvr_pcb_mount(struct vpvr_pcb *pcb, struct vpvr_card *card)
{
    pcb->bus.card = card;
}

const char *vpvr_pcb_chip_name(const struct vpvr_card *card, uint32_t address)
{
    const struct vpvr_i2c_device *device = vpvr_i2c_device_at(&card->pcb->bus, address);
    return device ? device->name : NULL;
}

void vpvr_pcb_lose_signal(struct vpvr_pcb *pcb, bool lost)
{
    pcb->signal_lost = lost;
}

void vpvr_pcb_pull(struct vpvr_pcb *pcb, enum vpvr_i2c_line line, bool low)
{
    vpvr_i2c_pull(&pcb->bus, line, low);
}

bool vpvr_pcb_level(const struct vpvr_pcb *pcb, enum vpvr_i2c_line line)
{
    return vpvr_i2c_level(&pcb->bus, line);
}

static bool has_cx25843(const struct vpvr_pcb *pcb)
{
    return vpvr_board_has_cx25843(pcb->board);
}

void vpvr_pcb_condition(struct vpvr_pcb *pcb, struct vpvr_signal_frame *frame)
{
    const struct vpvr_picture_path picture = has_cx25843(pcb) ? vpvr_cx25843_picture(&pcb->cx25843)
                                                              : vpvr_saa7115_picture(&pcb->saa7115);
    const bool radio = vpvr_tea5767_has_audio(&pcb->tea5767);
    const struct vpvr_audio_path audio =
        has_cx25843(pcb) ? vpvr_cx25843_audio(&pcb->cx25843, vpvr_wm8775_audio(&pcb->wm8775, radio))
                         : vpvr_msp34xx_audio(&pcb->msp34xx);
    vpvr_condition_picture(&pcb->conditioner, &picture, frame);
    vpvr_condition_audio(&audio, frame);
    if (!has_cx25843(pcb))
        vpvr_saa7115_latch(&pcb->saa7115, frame);
}

void vpvr_pcb_judge_digitizer(const struct vpvr_pcb *pcb, const struct vpvr_input_format *format)
{
    const struct vpvr_digitizer_setup chip =
        has_cx25843(pcb) ? vpvr_cx25843_setup(&pcb->cx25843) : vpvr_saa7115_setup(&pcb->saa7115);
    if (!chip.driven)
        return;
    struct vpvr_log *log = pcb->bus.log;
    if (chip.lacks_firmware)
        vpvr_log(log, "%s: a capture is set up, but its audio firmware was never loaded",
                 chip.name);
    const int64_t rate_error = (int64_t)chip.sample_rate - format->sample_rate;
    if (chip.sample_rate && llabs(rate_error) > format->sample_rate / 100)
        vpvr_log(log, "%s: its audio clock is set for %u Hz, and the encoder for %u Hz", chip.name,
                 chip.sample_rate, format->sample_rate);
    const uint32_t field_rate = format->standard == VPVR_STANDARD_PAL ? 50 : 60;
    if (chip.field_rate && chip.field_rate != field_rate)
        vpvr_log(log, "%s: it is set for %u fields a second, and the encoder for %u", chip.name,
                 chip.field_rate, field_rate);
    for (size_t field = 0; field < 2; field++) {
        const uint32_t lines = format->field_lines[field];
        if (lines < chip.field_lines[0] || lines > chip.field_lines[1])
            vpvr_log(log, "%s: it needs ENC_SET_NUM_VSYNC_LINES with 0x%x, not 0x%x", chip.name,
                     chip.field_lines[1], lines);
    }
}

bool vpvr_pcb_slices(const struct vpvr_pcb *pcb, const struct vpvr_vbi_line *line)
{
    return has_cx25843(pcb) ? vpvr_cx25843_slices(&pcb->cx25843, line)
                            : vpvr_saa7115_slices(&pcb->saa7115, line);
}

void vpvr_pcb_condition_tv(const struct vpvr_pcb *pcb, const struct vpvr_picture *picture)
{
    vpvr_saa7127_output(&pcb->saa7127, picture);
}

bool vpvr_read_tv_encoder(const struct vpvr_card *card, struct vpvr_tv_encoder *state)
{
    if (card->board != VPVR_BOARD_PVR350)
        return false;
    *state = vpvr_saa7127_state(&card->pcb->saa7127);
    return true;
}

struct vpvr_remote *vpvr_pcb_remote(struct vpvr_pcb *pcb)
{
    return &pcb->remote;
}

bool vpvr_card_press_key(struct vpvr_card *card, uint32_t rc5_code)
{
    return designs[card->board].eeprom.ir_receiver &&
           vpvr_remote_press(&card->pcb->remote, rc5_code);
}
