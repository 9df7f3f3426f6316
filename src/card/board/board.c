#include "card/board/board.h"

#include <stdlib.h>

#include "base/error.h"
#include "card/board/chips.h"

struct vpvr_pcb {
    struct vpvr_i2c_bus bus;
    struct vpvr_eeprom eeprom;
    struct vpvr_saa7115 saa7115;
    struct vpvr_saa7127 saa7127;
    struct vpvr_msp34xx msp34xx;
    struct vpvr_tuner tuner;
    struct vpvr_tda9887 tda9887;
};

struct fitted_chip {
    uint8_t address;
    const struct vpvr_chip_model *model;
    size_t state_offset; /* in struct vpvr_pcb */
};

struct design {
    enum vpvr_board board;
    struct vpvr_eeprom_fields eeprom;
    struct fitted_chip chips[VPVR_I2C_MAX_DEVICES];
};

/* Hauppauge's numbers for the parts. */
enum {
    PART_SAA7115 = 19,
    PART_MSP4448 = 27,
    PART_FM1216ME_MK3 = 57,
    PART_FM1236_MK3 = 58,
};

/* clang-format off */
#define CHIP(address, name) {address, &vpvr_##name##_model, offsetof(struct vpvr_pcb, name)}

static const struct design designs[] = {
    {
        .board = VPVR_BOARD_PVR350,
        .eeprom = {
            .product = 48132,
            .revision = "A100",
            .serial = 1000001,
            .tuner = {
                [VPVR_STANDARD_NTSC] = PART_FM1236_MK3,
                [VPVR_STANDARD_PAL] = PART_FM1216ME_MK3,
            },
            .sound_chip = PART_MSP4448,
            .video_chip = PART_SAA7115,
            .radio = true,
            .ir_receiver = true,
        },
        .chips = {
            CHIP(0x21, saa7115),
            CHIP(0x40, msp34xx),
            CHIP(0x43, tda9887),
            CHIP(0x44, saa7127),
            CHIP(0x50, eeprom),
            CHIP(0x61, tuner),
        },
    },
};
/* clang-format on */

static void fit_chips(struct vpvr_pcb *pcb, const struct design *design,
                      enum vpvr_standard standard)
{
    const struct vpvr_chip_setup setup = {.standard = standard, .eeprom = &design->eeprom};
    for (size_t i = 0; i < VPVR_COUNT(design->chips) && design->chips[i].model; i++) {
        const struct fitted_chip *fitted = &design->chips[i];
        const struct vpvr_i2c_device device = {
            .address = fitted->address,
            .ops = &fitted->model->i2c,
            .chip = (char *)pcb + fitted->state_offset,
        };
        fitted->model->power_on(device.chip, &setup);
        vpvr_i2c_attach(&pcb->bus, device);
    }
}

struct vpvr_pcb *vpvr_pcb_new(enum vpvr_board board, enum vpvr_standard standard,
                              struct vpvr_log *log)
{
    struct vpvr_pcb *pcb = vpvr_alloc(sizeof *pcb);
    pcb->bus.log = log;
    for (size_t i = 0; i < VPVR_COUNT(designs); i++) {
        if (designs[i].board == board)
            fit_chips(pcb, &designs[i], standard);
    }
    return pcb;
}

void vpvr_pcb_free(struct vpvr_pcb *pcb)
{
    free(pcb);
}

void vpvr_pcb_pull(struct vpvr_pcb *pcb, enum vpvr_i2c_line line, bool low)
{
    if (low && !pcb->bus.device_count)
        vpvr_log(pcb->bus.log, "I2C: this board's chips are not modelled, so none will answer");
    vpvr_i2c_pull(&pcb->bus, line, low);
}

bool vpvr_pcb_level(const struct vpvr_pcb *pcb, enum vpvr_i2c_line line)
{
    return vpvr_i2c_level(&pcb->bus, line);
}
