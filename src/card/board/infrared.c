/* SPDX-License-Identifier: MIT */
/* The remote control's receivers, and the transmitter that shares a Zilog chip with one of them. */
#include "card/board/chips.h"

/* An RC-5 report is a byte with these flags and the address, then the command in bits 7:2. */
enum {
    REPORT_KEY = 0x80,
    REPORT_LOW_COMMAND = 0x40,
    REPORT_TOGGLE = 0x20,
    ZILOG_REPORT_OFFSET = 3,
};

enum {
    RC5_CODE_BITS = 0x1f7f,
    RC5_HIGH_COMMAND = 0x40,
};

enum {
    COMMAND_IDENTIFY = 0x20,
    COMMAND_TAKE_CODE = 0x40,
    COMMAND_SEND = 0x80,
    STATUS_HAS_CODE = 0x20,
    STATUS_READY = 0x80,
};

bool vpvr_remote_press(struct vpvr_remote *remote, uint32_t code)
{
    if (code & ~(uint32_t)RC5_CODE_BITS || remote->count == VPVR_COUNT(remote->codes))
        return false;
    remote->codes[remote->count++] = (uint16_t)code;
    return true;
}

/* A key is down for one poll and up for the next, so no speed of polling loses or repeats it. */
static void poll_remote(struct vpvr_remote *remote, uint8_t report[2])
{
    remote->down = !remote->down && remote->count;
    if (!remote->down)
        return;
    const uint16_t code = remote->codes[0];
    memmove(remote->codes, remote->codes + 1, --remote->count * sizeof code);
    remote->toggle = !remote->toggle;
    report[0] = (uint8_t)(REPORT_KEY | (code & RC5_HIGH_COMMAND ? 0 : REPORT_LOW_COMMAND) |
                          (remote->toggle ? REPORT_TOGGLE : 0) | code >> 8);
    report[1] = (uint8_t)(code << 2);
}

static void receiver_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_ir_receiver *chip = opaque;
    chip->remote = setup->remote;
    chip->report_offset = setup->eeprom->ir_transmitter ? ZILOG_REPORT_OFFSET : 0;
}

static void receiver_start(void *opaque)
{
    struct vpvr_ir_receiver *chip = opaque;
    chip->position = 0;
}

/* Linux writes a byte before each poll of the Zilog chip; it selects nothing. */
static bool receiver_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    (void)opaque;
    if (byte)
        vpvr_log(log, "IR receiver: it takes no byte but 0; read it to get a key");
    return !byte;
}

static uint8_t receiver_read(void *opaque)
{
    struct vpvr_ir_receiver *chip = opaque;
    if (chip->position == 0) {
        memset(chip->answer, 0, sizeof chip->answer);
        poll_remote(chip->remote, chip->answer + chip->report_offset);
        chip->answer[0] |= chip->answer[chip->report_offset] & REPORT_KEY;
    }
    return chip->position < sizeof chip->answer ? chip->answer[chip->position++] : 0;
}

const struct vpvr_chip_model vpvr_ir_receiver_model = {
    .power_on = receiver_power_on,
    .i2c = {.start = receiver_start, .write = receiver_write, .read = receiver_read},
};

static void transmitter_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_ir_transmitter *chip = opaque;
    (void)setup;
    chip->status = STATUS_READY;
}

static void transmitter_start(void *opaque)
{
    struct vpvr_ir_transmitter *chip = opaque;
    chip->subaddress.expected = true;
    chip->position = 0;
}

/* The block ends in a checksum that makes its even bytes, and its odd bytes, XOR to 0. */
static bool checksum_is_valid(const struct vpvr_ir_transmitter *chip)
{
    uint8_t sums[2] = {0};
    for (size_t i = 0; i < sizeof chip->block; i++)
        sums[i % 2] ^= chip->block[i];
    return !sums[0] && !sums[1];
}

static void run_command(struct vpvr_ir_transmitter *chip, uint8_t command, struct vpvr_log *log)
{
    const bool has_code = chip->status & STATUS_HAS_CODE;
    if (command == COMMAND_IDENTIFY || (command == COMMAND_SEND && has_code)) {
        chip->status = STATUS_READY;
    } else if (command == COMMAND_TAKE_CODE && checksum_is_valid(chip)) {
        chip->status = STATUS_READY | STATUS_HAS_CODE;
    } else {
        chip->status = 0;
        vpvr_log(log,
                 "IR transmitter: command 0x%02x failed; write a block with a right checksum, "
                 "then 0x40, then 0x80",
                 command);
    }
}

/* Subaddress 0 takes a command, and the code block follows it. */
static bool transmitter_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_ir_transmitter *chip = opaque;
    if (vpvr_subaddress_take(&chip->subaddress, byte))
        return true;
    const uint8_t at = chip->subaddress.next++;
    if (at > sizeof chip->block) {
        vpvr_log(log, "IR transmitter: a write to %u, but its block is 1 to %zu", at,
                 sizeof chip->block);
        return false;
    }
    if (at)
        chip->block[at - 1] = byte;
    else
        run_command(chip, byte, log);
    return true;
}

static uint8_t transmitter_read(void *opaque)
{
    struct vpvr_ir_transmitter *chip = opaque;
    const uint8_t answer[] = {chip->status, 2, 1, 0}; /* status, then firmware version */
    return chip->position < sizeof answer ? answer[chip->position++] : 0;
}

const struct vpvr_chip_model vpvr_ir_transmitter_model = {
    .power_on = transmitter_power_on,
    .i2c = {.start = transmitter_start, .write = transmitter_write, .read = transmitter_read},
};
