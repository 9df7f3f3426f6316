/* SPDX-License-Identifier: MIT */
#include "i2c_master.h"

#include "test.h"

/* The longest that a chip can hold the data line: an acknowledgement and a byte of zeros. */
#define MAX_HELD_CLOCKS 9

static void set_clock(const struct i2c_master *master, bool high)
{
    master->pull(master->opaque, VPVR_I2C_CLOCK, !high);
    assert_int_equal(master->level(master->opaque, VPVR_I2C_CLOCK), high);
}

static void set_data(const struct i2c_master *master, bool high)
{
    master->pull(master->opaque, VPVR_I2C_DATA, !high);
}

static bool data_level(const struct i2c_master *master)
{
    return master->level(master->opaque, VPVR_I2C_DATA);
}

void i2c_start(const struct i2c_master *master)
{
    set_data(master, true);
    set_clock(master, true);
    assert_true(data_level(master));
    set_data(master, false);
    set_clock(master, false);
}

void i2c_stop(const struct i2c_master *master)
{
    set_data(master, false);
    set_clock(master, true);
    set_data(master, true);
    assert_true(data_level(master));
}

bool i2c_clock_bit(const struct i2c_master *master, bool bit)
{
    set_data(master, bit);
    const bool level = data_level(master);
    set_clock(master, true);
    assert_int_equal(data_level(master), level);
    set_clock(master, false);
    return level;
}

bool i2c_send(const struct i2c_master *master, uint8_t byte)
{
    for (uint32_t mask = 0x80; mask; mask >>= 1) {
        const bool bit = byte & mask;
        assert_int_equal(i2c_clock_bit(master, bit), bit);
    }
    return !i2c_clock_bit(master, true);
}

uint8_t i2c_receive(const struct i2c_master *master, bool acknowledge)
{
    uint8_t byte = 0;
    for (uint32_t i = 0; i < 8; i++)
        byte = (uint8_t)(byte << 1 | i2c_clock_bit(master, true));
    assert_int_equal(i2c_clock_bit(master, !acknowledge), !acknowledge);
    return byte;
}

void i2c_recover(const struct i2c_master *master)
{
    set_clock(master, false);
    set_data(master, true);
    for (uint32_t i = 0; i < MAX_HELD_CLOCKS && !data_level(master); i++)
        i2c_clock_bit(master, true);
    i2c_start(master);
    i2c_stop(master);
}

static bool send_message(const struct i2c_master *master, uint8_t address, const uint8_t *data,
                         size_t length)
{
    i2c_start(master);
    bool answered = i2c_send(master, (uint8_t)(address << 1));
    for (size_t i = 0; answered && i < length; i++)
        answered = i2c_send(master, data[i]);
    return answered;
}

bool i2c_write(const struct i2c_master *master, uint8_t address, const uint8_t *data, size_t length)
{
    const bool answered = send_message(master, address, data, length);
    i2c_stop(master);
    return answered;
}

bool i2c_read(const struct i2c_master *master, uint8_t address, uint8_t *data, size_t length)
{
    i2c_start(master);
    const bool answered = i2c_send(master, (uint8_t)(address << 1 | 1));
    for (size_t i = 0; answered && i < length; i++)
        data[i] = i2c_receive(master, i + 1 < length);
    i2c_stop(master);
    return answered;
}

bool i2c_ask(const struct i2c_master *master, uint8_t address, const uint8_t *question,
             size_t question_length, uint8_t *answer, size_t answer_length)
{
    if (send_message(master, address, question, question_length))
        return i2c_read(master, address, answer, answer_length);
    i2c_stop(master);
    return false;
}
