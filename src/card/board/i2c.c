/* SPDX-License-Identifier: MIT */
/*
 * A bit is sampled when the clock rises, and a chip changes the data line only when the clock
 * falls. Linux's own routine depends on that, since it reads back every bit that it sends.
 * Nothing depends on time, and no chip stretches the clock.
 */
#include "card/board/i2c.h"

#include <assert.h>

#include "base/buffer.h"
#include "card/state.h"

#define BYTE_CLOCKS 8
#define GARBLING 0xa5

enum event {
    EVENT_START,
    EVENT_WRITE,
    EVENT_READ,
    EVENT_STOP,
};

void vpvr_i2c_attach(struct vpvr_i2c_bus *bus, struct vpvr_i2c_device device)
{
    assert(bus->device_count < VPVR_I2C_MAX_DEVICES);
    bus->devices[bus->device_count++] = device;
}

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

/*
 * All that passes between the bus and a chip passes here, so this is the place to watch or
 * disturb it. A read leaves its byte in `outgoing`. True if the chip answers.
 */
static bool deliver(struct vpvr_i2c_bus *bus, enum event event)
{
    struct vpvr_i2c_message *message = &bus->message;
    const struct vpvr_i2c_device *device = vpvr_i2c_device_at(bus, message->address);
    if (!device)
        return false;

    switch (event) {
    case EVENT_START:
        message->chip = device->name;
        if (fails(bus, VPVR_FAULT_I2C_SILENT))
            return false;
        message->garbled =
            device->is_eeprom && message->reading && fails(bus, VPVR_FAULT_CORRUPT_EEPROM);
        if (device->ops->start)
            device->ops->start(device->chip);
        break;
    case EVENT_WRITE:
        note_byte(message, bus->sampled);
        message->refused = !device->ops->write(device->chip, bus->sampled, bus->log);
        return !message->refused;
    case EVENT_READ:
        bus->outgoing = device->ops->read(device->chip) ^ (message->garbled ? GARBLING : 0);
        break;
    case EVENT_STOP:
        if (device->ops->stop)
            device->ops->stop(device->chip, bus->log);
        trace_message(bus);
        break;
    }
    return true;
}

static void enter(struct vpvr_i2c_bus *bus, enum vpvr_i2c_state state)
{
    bus->state = state;
    bus->clocks = 0;
}

static void finish_address(struct vpvr_i2c_bus *bus)
{
    bus->message =
        (struct vpvr_i2c_message){.address = bus->sampled >> 1, .reading = bus->sampled & 1};
    bus->in_message = deliver(bus, EVENT_START);
    bus->message.refused = !bus->in_message;
    if (bus->message.refused)
        trace_message(bus);
    enter(bus, bus->in_message ? VPVR_I2C_CHIP_ACK : VPVR_I2C_IDLE);
}

static void begin_byte(struct vpvr_i2c_bus *bus)
{
    if (bus->message.reading)
        enter(bus, deliver(bus, EVENT_READ) ? VPVR_I2C_READ : VPVR_I2C_IDLE);
    else
        enter(bus, VPVR_I2C_WRITE);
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
            enter(bus, deliver(bus, EVENT_WRITE) ? VPVR_I2C_CHIP_ACK : VPVR_I2C_IDLE);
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
    if (bus->in_message)
        deliver(bus, EVENT_STOP);
    bus->in_message = false;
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
