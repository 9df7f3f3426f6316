/* SPDX-License-Identifier: MIT */
#include "format/mpeg/audio_syntax.h"

#include "base/bytes.h"
#include "base/util.h"

#define SYNC 0xfff

/* In kb/s, for MPEG-1 and for MPEG-2's half sample rates, by layer. */
static const uint16_t bit_rates[2][3][16] = {
    {
        {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
    },
    {
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
    },
};

bool vpvr_read_audio_header(const uint8_t *bytes, struct vpvr_audio_header *header)
{
    static const uint32_t sample_rates[4] = {44100, 48000, 32000};
    const uint32_t word = vpvr_get_be32(bytes);
    const bool half_rate = !vpvr_bits(word, 19, 1);
    const uint32_t layer = 4 - vpvr_bits(word, 17, 2);
    if (word >> 20 != SYNC || layer == 4)
        return false;
    const struct vpvr_audio_format format = {
        .sample_rate = sample_rates[vpvr_bits(word, 10, 2)] >> half_rate,
        .bit_rate = bit_rates[half_rate][layer - 1][vpvr_bits(word, 12, 4)] * 1000u,
        .mode = vpvr_bits(word, 6, 2),
        .emphasis = vpvr_bits(word, 0, 2),
        .crc = !vpvr_bits(word, 16, 1),
        .copyright = vpvr_bits(word, 3, 1),
        .original = vpvr_bits(word, 2, 1),
    };
    if (!format.sample_rate || !format.bit_rate)
        return false;
    const uint32_t pairs = layer == 1 ? 384 : layer == 3 && half_rate ? 576 : 1152;
    const uint32_t slot = layer == 1 ? 4 : 1;
    const uint32_t slots = pairs / 8 / slot * format.bit_rate / format.sample_rate;
    *header =
        (struct vpvr_audio_header){format, layer, (slots + vpvr_bits(word, 9, 1)) * slot, pairs};
    return true;
}
