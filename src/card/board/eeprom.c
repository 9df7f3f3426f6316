/* SPDX-License-Identifier: MIT */
/* A write-protected EEPROM of 256 bytes, which holds Hauppauge's description of the board. */
#include "base/bytes.h"
#include "card/board/chips.h"

/* A packet is a header that gives its length, then a tag and the tag's data. */
enum {
    HEADER_SHORT = 0x70, /* plus the length */
    HEADER_END = 0x78,   /* plus the length of the checksum */
    HEADER_LONG = 0x84,  /* 16 bits of length follow */
    MAX_SHORT_LENGTH = 7,
};

enum {
    TAG_SERIAL = 0x04,
    TAG_AUDIO_CHIP = 0x05,
    TAG_PRODUCT = 0x06,
    TAG_VIDEO_CHIP = 0x09,
    TAG_TUNER = 0x0a,
    TAG_RADIO = 0x0e,
    TAG_IR = 0x0f,
};

enum {
    FORMAT_PAL_BG = 0x04,
    FORMAT_NTSC = 0x08,
    IR_RECEIVER = 0x01,
    IR_TRANSMITTER = 0x02,
    ERASED = 0xff,
};

/* Returns the place for the next packet. */
static uint8_t *put_packet(uint8_t *at, uint8_t tag, const uint8_t *data, uint8_t data_length)
{
    const uint8_t length = data_length + 1;
    if (length <= MAX_SHORT_LENGTH) {
        *at++ = HEADER_SHORT + length;
    } else {
        *at++ = HEADER_LONG;
        *at++ = length;
        *at++ = 0;
    }
    *at++ = tag;
    memcpy(at, data, data_length);
    return at + data_length;
}

static uint8_t *put_byte_packet(uint8_t *at, uint8_t tag, uint8_t value)
{
    return put_packet(at, tag, &value, 1);
}

static uint8_t *put_product(uint8_t *at, const struct vpvr_eeprom_fields *fields)
{
    uint32_t revision = 0; /* six bits a character, in three bytes */
    for (const char *character = fields->revision; *character; character++)
        revision = revision << 6 | (uint32_t)(*character - ' ');

    uint8_t data[8];
    vpvr_put_le32(data, fields->product);
    vpvr_put_le32(data + 4, revision);
    return put_packet(at, TAG_PRODUCT, data, sizeof data - 1);
}

static uint8_t *put_serial(uint8_t *at, uint32_t serial)
{
    uint8_t data[8] = {0};
    vpvr_put_le32(data + 4, serial);
    return put_packet(at, TAG_SERIAL, data, sizeof data);
}

static uint8_t *put_tuner(uint8_t *at, const struct vpvr_chip_setup *setup)
{
    const uint8_t data[] = {
        setup->standard == VPVR_STANDARD_PAL ? FORMAT_PAL_BG : FORMAT_NTSC,
        setup->eeprom->tuner[setup->standard],
    };
    return put_packet(at, TAG_TUNER, data, sizeof data);
}

/* The byte that brings the sum to zero. */
static uint8_t checksum(const uint8_t *from, const uint8_t *end)
{
    uint8_t value = 0;
    while (from < end)
        value -= *from++;
    return value;
}

static void eeprom_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_eeprom *chip = opaque;
    const struct vpvr_eeprom_fields *fields = setup->eeprom;
    memset(chip->bytes, ERASED, sizeof chip->bytes);

    uint8_t *at = put_product(chip->bytes, fields);
    at = put_serial(at, fields->serial);
    at = put_tuner(at, setup);
    at = put_byte_packet(at, TAG_AUDIO_CHIP, fields->audio_chip[setup->standard]);
    at = put_byte_packet(at, TAG_VIDEO_CHIP, fields->video_chip);
    at = put_byte_packet(at, TAG_RADIO, fields->radio);
    at = put_byte_packet(at, TAG_IR,
                         (fields->ir_receiver ? IR_RECEIVER : 0) |
                             (fields->ir_transmitter ? IR_TRANSMITTER : 0));
    *at++ = HEADER_END + 1;
    *at = checksum(chip->bytes, at);
}

static bool eeprom_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_eeprom *chip = opaque;
    if (vpvr_subaddress_take(&chip->subaddress, byte))
        return true;
    vpvr_log(log, "EEPROM: it is write-protected; send only the offset, then read");
    return false;
}

static uint8_t eeprom_read(void *opaque)
{
    struct vpvr_eeprom *chip = opaque;
    return chip->bytes[chip->subaddress.next++];
}

const struct vpvr_chip_model vpvr_eeprom_model = {
    .power_on = eeprom_power_on,
    .i2c = {.start = vpvr_subaddress_start, .write = eeprom_write, .read = eeprom_read},
};
