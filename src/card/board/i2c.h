/* SPDX-License-Identifier: MIT */
/* The I2C bus: turns the edges that a driver makes on two lines into events for chips. */
#ifndef VPVR_CARD_BOARD_I2C_H
#define VPVR_CARD_BOARD_I2C_H

#include "card/board/board.h"

#define VPVR_I2C_MAX_DEVICES 8

/* A chip hears only the messages addressed to it. `start` and `stop` are optional. */
struct vpvr_i2c_ops {
    void (*start)(void *chip);
    /* True acknowledges the byte. */
    bool (*write)(void *chip, uint8_t byte, struct vpvr_log *log);
    uint8_t (*read)(void *chip);
    /* The message has ended, by a stop or by a repeated start. */
    void (*stop)(void *chip, struct vpvr_log *log);
};

struct vpvr_i2c_device {
    uint8_t address; /* 7 bits */
    const struct vpvr_i2c_ops *ops;
    void *chip;
    const char *name;
    bool is_eeprom;
};

/* One message: from an address byte to the next start or stop. */
struct vpvr_i2c_message {
    const char *chip; /* NULL if there is none at the address */
    uint8_t address;
    bool reading;
    bool refused; /* the address, or the last byte written, had no acknowledgement */
    bool garbled; /* by a fault */
    uint32_t length;
    uint8_t bytes[256]; /* the first 256 of `length` */
};

enum vpvr_i2c_state {
    VPVR_I2C_IDLE,       /* only a start means anything */
    VPVR_I2C_ADDRESS,    /* the master sends an address and a direction */
    VPVR_I2C_WRITE,      /* the master sends a byte */
    VPVR_I2C_CHIP_ACK,   /* the chip acknowledges either */
    VPVR_I2C_READ,       /* the chip sends a byte */
    VPVR_I2C_MASTER_ACK, /* the master says whether it wants another */
};

/* Zeroed and given a log, it is an idle bus with no chips. */
struct vpvr_i2c_bus {
    struct vpvr_log *log;
    struct vpvr_card *card; /* optional, for its faults and trace */
    struct vpvr_i2c_device devices[VPVR_I2C_MAX_DEVICES];
    uint32_t device_count;

    bool master_pulls_clock;
    bool master_pulls_data;
    bool chip_pulls_data;

    enum vpvr_i2c_state state;
    uint8_t clocks;   /* rising edges in this state */
    uint8_t sampled;  /* the data line at the last eight of them */
    uint8_t outgoing; /* the byte being read */
    struct vpvr_i2c_message message;
    const struct vpvr_i2c_device *addressed; /* from its acknowledgement to the message's end */
};

/* NULL if there is none. */
const struct vpvr_i2c_device *vpvr_i2c_device_at(const struct vpvr_i2c_bus *bus, uint32_t address);
void vpvr_i2c_pull(struct vpvr_i2c_bus *bus, enum vpvr_i2c_line line, bool low);
bool vpvr_i2c_level(const struct vpvr_i2c_bus *bus, enum vpvr_i2c_line line);

#endif
