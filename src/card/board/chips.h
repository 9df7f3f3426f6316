/* The chips that a board can carry: the state and the model of each. */
#ifndef VPVR_CARD_BOARD_CHIPS_H
#define VPVR_CARD_BOARD_CHIPS_H

#include "card/board/i2c.h"

/* What Hauppauge's EEPROM says of a board. Chips and tuners go by Hauppauge's numbers. */
struct vpvr_eeprom_fields {
    uint32_t product;
    char revision[5];
    uint32_t serial;
    uint8_t tuner[2]; /* by enum vpvr_standard */
    uint8_t sound_chip;
    uint8_t video_chip;
    bool radio;
    bool ir_receiver;
};

struct vpvr_chip_setup {
    enum vpvr_standard standard;
    const struct vpvr_eeprom_fields *eeprom;
};

struct vpvr_chip_model {
    /* The chip's state is zeroed before. */
    void (*power_on)(void *chip, const struct vpvr_chip_setup *setup);
    struct vpvr_i2c_ops i2c;
};

/* In most chips a message's first byte picks a register, and each access steps to the next. */
struct vpvr_subaddress {
    uint8_t next;
    bool expected;
};

/* True if the byte was the subaddress, and so is not data. */
static inline bool vpvr_subaddress_take(struct vpvr_subaddress *subaddress, uint8_t byte)
{
    if (!subaddress->expected)
        return false;
    *subaddress = (struct vpvr_subaddress){.next = byte};
    return true;
}

struct vpvr_eeprom {
    struct vpvr_subaddress subaddress;
    uint8_t bytes[256];
};

struct vpvr_saa7115 {
    struct vpvr_subaddress subaddress;
    enum vpvr_standard signal;
    uint8_t registers[256];
};

struct vpvr_saa7127 {
    struct vpvr_subaddress subaddress;
    uint8_t registers[256];
};

#define VPVR_MSP_REGISTERS 256

struct vpvr_msp34xx {
    enum vpvr_standard standard;
    uint8_t message[5]; /* subaddress, register and value */
    uint8_t message_length;
    uint16_t answer; /* to the last read request */
    bool low_byte_next;
    uint16_t demodulator[VPVR_MSP_REGISTERS];
    uint16_t dsp[VPVR_MSP_REGISTERS];
};

struct vpvr_tuner {
    uint16_t divider;
    uint8_t control;
    uint8_t band;
    uint8_t first_of_pair;
    bool in_pair;
};

struct vpvr_tda9887 {
    struct vpvr_subaddress subaddress;
    uint8_t registers[3];
};

extern const struct vpvr_chip_model vpvr_eeprom_model;
extern const struct vpvr_chip_model vpvr_saa7115_model;
extern const struct vpvr_chip_model vpvr_saa7127_model;
extern const struct vpvr_chip_model vpvr_msp34xx_model;
extern const struct vpvr_chip_model vpvr_tuner_model;
extern const struct vpvr_chip_model vpvr_tda9887_model;

#endif
