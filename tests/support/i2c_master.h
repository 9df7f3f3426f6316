/* SPDX-License-Identifier: MIT */
/* A bit-banging I2C master. Like Linux's own, it fails unless each bit sent reads back. */
#ifndef TESTS_SUPPORT_I2C_MASTER_H
#define TESTS_SUPPORT_I2C_MASTER_H

#include "card/board/board.h"

struct i2c_master {
    void (*pull)(void *opaque, enum vpvr_i2c_line line, bool low);
    bool (*level)(void *opaque, enum vpvr_i2c_line line);
    void *opaque;
};

/* Also a repeated start. */
void i2c_start(const struct i2c_master *master);
void i2c_stop(const struct i2c_master *master);
/* Sends one bit, 1 to listen, and returns the level of the line. */
bool i2c_clock_bit(const struct i2c_master *master, bool bit);
/* True if acknowledged. */
bool i2c_send(const struct i2c_master *master, uint8_t byte);
uint8_t i2c_receive(const struct i2c_master *master, bool acknowledge);
/* Brings the bus to rest from any state. */
void i2c_recover(const struct i2c_master *master);

/* Whole messages, from start to stop. True if all that was sent was acknowledged. */
bool i2c_write(const struct i2c_master *master, uint8_t address, const uint8_t *data,
               size_t length);
bool i2c_read(const struct i2c_master *master, uint8_t address, uint8_t *data, size_t length);
/* A write and a read, joined by a repeated start. */
bool i2c_ask(const struct i2c_master *master, uint8_t address, const uint8_t *question,
             size_t question_length, uint8_t *answer, size_t answer_length);

/* A list of bytes as a pointer and a length. */
#define I2C_BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})

#endif
