/* SPDX-License-Identifier: MIT */
#include "format/firmware.h"

#include "base/bytes.h"
#include "chip/filters.h"
#include "chip/memory_map.h"

#define NOTICE_OFFSET 0x10
#define PACK_SIZE 2048

const char *vpvr_firmware_name(enum vpvr_firmware_kind kind)
{
    static const char *const names[VPVR_FIRMWARE_KINDS] = {
        [VPVR_FIRMWARE_ENCODER] = "v4l-cx2341x-enc.fw",
        [VPVR_FIRMWARE_DECODER] = "v4l-cx2341x-dec.fw",
        [VPVR_FIRMWARE_FIRST_PICTURE] = "v4l-cx2341x-init.mpg",
        [VPVR_FIRMWARE_AUDIO] = "v4l-cx25840.fw",
    };
    return names[kind];
}

static uint8_t *add_image(struct vpvr_buffer *out, uint32_t magic, size_t size)
{
    static const char notice[] = "vpvr stand-in firmware: no code, for the virtual card only";
    uint8_t *image = memset(vpvr_buffer_extend(out, size), 0, size);
    vpvr_put_le32(image, magic);
    vpvr_put_le32(image + 4, VPVR_IMAGE_MAGIC_2);
    memcpy(image + NOTICE_OFFSET, notice, sizeof notice);
    return image;
}

static void add_filter_table(uint8_t *image, enum vpvr_bank bank)
{
    for (uint32_t number = 0; number < VPVR_FILTERS; number++) {
        struct vpvr_filter filter;
        vpvr_filter_design(bank, number, &filter);
        for (uint32_t phase = 0; phase < VPVR_PHASES; phase++) {
            uint32_t words[VPVR_MAX_FILTER_WORDS];
            vpvr_filter_pack(bank, &filter, phase, words);
            for (uint32_t i = 0; i < vpvr_banks[bank].words; i++)
                vpvr_put_le32(image + vpvr_filter_address(bank, number, phase) + 4 * i, words[i]);
        }
    }
}

/* The scaler's filter tables, which Linux reads from the decoder's image. Chroma uses luma's. */
static void add_filter_tables(uint8_t *image)
{
    add_filter_table(image, VPVR_BANK_H_Y);
    add_filter_table(image, VPVR_BANK_V_Y);
}

/* A program stream of padding alone. Word-swapped, since Linux uploads it unchanged. */
static void add_empty_stream(struct vpvr_buffer *out)
{
    static const uint8_t headers[] = {0, 0,    1,    0xba, 0x44, 0, 4, 0,    4,    1,
                                      1, 0x89, 0xc3, 0xf8, 0,    0, 1, 0xbe, 0x07, 0xec};
    for (size_t at = 0; at < VPVR_FIRST_PICTURE_SIZE; at += PACK_SIZE) {
        uint8_t *pack = memset(vpvr_buffer_extend(out, PACK_SIZE), 0xff, PACK_SIZE);
        vpvr_swap_words(pack, headers, sizeof headers);
    }
}

/* Kept tiny: Linux accepts any size, and uploads it over the slow I2C bus. */
static void add_audio_image(struct vpvr_buffer *out)
{
    static const char notice[] = "vpvr stand-in";
    vpvr_buffer_append(out, notice, sizeof notice);
}

void vpvr_firmware_build(enum vpvr_firmware_kind kind, struct vpvr_buffer *image)
{
    if (kind == VPVR_FIRMWARE_ENCODER)
        add_image(image, VPVR_ENCODER_IMAGE_MAGIC, VPVR_LINUX_ENCODER_IMAGE_SIZE);
    else if (kind == VPVR_FIRMWARE_DECODER)
        add_filter_tables(add_image(image, VPVR_DECODER_IMAGE_MAGIC, VPVR_IMAGE_SIZE));
    else if (kind == VPVR_FIRMWARE_AUDIO)
        add_audio_image(image);
    else
        add_empty_stream(image);
}
