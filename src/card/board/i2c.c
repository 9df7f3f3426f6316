/* SPDX-License-Identifier: MIT */
/*
 * A bit is sampled when the clock rises, and a chip changes the data line only when the clock
 * falls. Linux's own routine depends on that, since it reads back every bit that it sends.
 * Nothing depends on time, and no chip stretches the clock.
 */
#include "card/board/i2c.h"

#include "base/buffer.h"
#include "card/state.h"

#define BYTE_CLOCKS 8
#define GARBLING 0xa5

const struct vpvr_i2c_device *vpvr_i2c_device_at(const struct vpvr_i2c_bus *bus, uint32_t address)
{
    for (uint32_t i = 0; i < bus->device_count; i++) {
        if (bus->devices[i].address == address)
            return &bus->devices[i];
    }
    return NULL;
}

static bool fails(const struct vpvr_i2c_bus *bus, enum vpvr_fault_kind kind)
{
    return bus->card && vpvr_fault_fires(bus->card, kind, bus->message.address);
}

static void note_byte(struct vpvr_i2c_message *message, uint8_t byte)
{
    if (message->length < sizeof message->bytes)
        message->bytes[message->length] = byte;
    message->length += message->length < UINT32_MAX;
}

static void trace_message(const struct vpvr_i2c_bus *bus)
{
    const struct vpvr_i2c_message *message = &bus->message;
    if (!bus->card || !(bus->card->trace.kinds & VPVR_TRACE_I2C))
        return;
    struct vpvr_buffer text = {0};
    vpvr_buffer_printf(&text, "%s 0x%02x %s:", message->reading ? "read" : "write",
                       message->address, message->chip ? message->chip : "nobody");
    for (size_t i = 0; i < VPVR_MIN(message->length, sizeof message->bytes); i++)
        vpvr_buffer_printf(&text, " %02x", message->bytes[i]);
    if (message->length > sizeof message->bytes)
        vpvr_buffer_printf(&text, " ... (%u bytes)", message->length);
    vpvr_trace(bus->card, VPVR_TRACE_I2C, "%.*s%s", (int)text.length, (const char *)text.data,
               message->refused ? " not acknowledged" : "");
    vpvr_buffer_free(&text);
}

static void enter(struct vpvr_i2c_bus *bus, enum vpvr_i2c_state state)
{
    bus->state = state;
    bus->clocks = 0;
}

static void finish_address(struct vpvr_i2c_bus *bus)
{
    struct vpvr_i2c_message *message = &bus->message;
    *message = (struct vpvr_i2c_message){.address = bus->sampled >> 1, .reading = bus->sampled & 1};
    const struct vpvr_i2c_device *device = vpvr_i2c_device_at(bus, message->address);
    message->chip = device ? device->name : NULL;
    if (!device || fails(bus, VPVR_FAULT_I2C_SILENT)) {
        message->refused = true;
        trace_message(bus);
        enter(bus, VPVR_I2C_IDLE);
        return;
    }
    message->garbled =
        device->is_eeprom && message->reading && fails(bus, VPVR_FAULT_CORRUPT_EEPROM);
    if (device->ops->start)
        device->ops->start(device->chip);
    bus->addressed = device;
    enter(bus, VPVR_I2C_CHIP_ACK);
}

static void begin_byte(struct vpvr_i2c_bus *bus)
{
    const struct vpvr_i2c_device *device = bus->addressed;
    if (bus->message.reading)
        bus->outgoing = device->ops->read(device->chip) ^ (bus->message.garbled ? GARBLING : 0);
    enter(bus, bus->message.reading ? VPVR_I2C_READ : VPVR_I2C_WRITE);
}

static void finish_write(struct vpvr_i2c_bus *bus)
{
    const struct vpvr_i2c_device *device = bus->addressed;
    note_byte(&bus->message, bus->sampled);
    bus->message.refused = !device->ops->write(device->chip, bus->sampled, bus->log);
    enter(bus, bus->message.refused ? VPVR_I2C_IDLE : VPVR_I2C_CHIP_ACK);
}

static bool chip_sends_zero(const struct vpvr_i2c_bus *bus)
{
    if (bus->state == VPVR_I2C_READ)
        return !(bus->outgoing & (0x80 >> bus->clocks));
    return bus->state == VPVR_I2C_CHIP_ACK;
}

static void clock_rose(struct vpvr_i2c_bus *bus)
{
    if (bus->state == VPVR_I2C_IDLE)
        return;
    bus->sampled = (uint8_t)(bus->sampled << 1 | vpvr_i2c_level(bus, VPVR_I2C_DATA));
    bus->clocks++;
}

static void clock_fell(struct vpvr_i2c_bus *bus)
{
    const bool whole_byte = bus->clocks == BYTE_CLOCKS;
    switch (bus->state) {
    case VPVR_I2C_IDLE:
        break;
    case VPVR_I2C_ADDRESS:
        if (whole_byte)
            finish_address(bus);
        break;
    case VPVR_I2C_WRITE:
        if (whole_byte)
            finish_write(bus);
        break;
    case VPVR_I2C_CHIP_ACK:
        begin_byte(bus);
        break;
    case VPVR_I2C_READ:
        if (whole_byte) {
            note_byte(&bus->message, bus->outgoing);
            enter(bus, VPVR_I2C_MASTER_ACK);
        }
        break;
    case VPVR_I2C_MASTER_ACK:
        if (bus->sampled & 1)
            enter(bus, VPVR_I2C_IDLE);
        else
            begin_byte(bus);
        break;
    }
    bus->chip_pulls_data = chip_sends_zero(bus);
}

/* Data that moves while the clock is high is a stop if it rises, and a start if it falls. */
static void start_or_stop(struct vpvr_i2c_bus *bus, bool stop)
{
    /* One rise of the clock belongs to the start or stop itself. */
    if (bus->clocks > 1)
        vpvr_log(bus->log,
                 "I2C: a %s came in the middle of a byte; change SDA only while SCL is low",
                 stop ? "stop" : "start");
    if (bus->addressed) {
        if (bus->addressed->ops->stop)
            bus->addressed->ops->stop(bus->addressed->chip, bus->log);
        trace_message(bus);
    }
    bus->addressed = NULL;
    enter(bus, stop ? VPVR_I2C_IDLE : VPVR_I2C_ADDRESS);
}

void vpvr_i2c_pull(struct vpvr_i2c_bus *bus, enum vpvr_i2c_line line, bool low)
{
    const bool was_high = vpvr_i2c_level(bus, line);
    if (line == VPVR_I2C_CLOCK)
        bus->master_pulls_clock = low;
    else
        bus->master_pulls_data = low;
    const bool high = vpvr_i2c_level(bus, line);
    if (high == was_high)
        return;

    if (line == VPVR_I2C_DATA) {
        if (vpvr_i2c_level(bus, VPVR_I2C_CLOCK))
            start_or_stop(bus, high);
    } else if (high) {
        clock_rose(bus);
    } else {
        clock_fell(bus);
    }
}

bool vpvr_i2c_level(const struct vpvr_i2c_bus *bus, enum vpvr_i2c_line line)
{
    if (line == VPVR_I2C_CLOCK)
        return !bus->master_pulls_clock;
    return !bus->master_pulls_data && !bus->chip_pulls_data;
}
