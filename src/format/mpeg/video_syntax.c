/* SPDX-License-Identifier: MIT */
#include "format/mpeg/video_syntax.h"

#include "base/bytes.h"
#include "base/util.h"
#include "format/mpeg/start_codes.h"

#define SEQUENCE_HEADER_SIZE 12
#define SEQUENCE_EXTENSION_SIZE 10

typedef uint8_t block __attribute__((vector_size(16)));

/* Nonzero at each place where 00 00 01 starts. */
static block codes_in_block(const uint8_t *at)
{
    block first, second, third;
    memcpy(&first, at, sizeof first);
    memcpy(&second, at + 1, sizeof second);
    memcpy(&third, at + 2, sizeof third);
    return (block)((first | second | (third ^ 1)) == 0);
}

const uint8_t *vpvr_find_start_code(const uint8_t *from, const uint8_t *end)
{
    /* Start codes are rare and ones are not, so it pays to pass over whole blocks first. */
    for (; end - from >= 2 * (ptrdiff_t)sizeof(block) + 2; from += 2 * sizeof(block)) {
        const block found = codes_in_block(from) | codes_in_block(from + sizeof(block));
        uint64_t halves[2];
        memcpy(halves, &found, sizeof halves);
        if (halves[0] | halves[1])
            break;
    }
    while (end - from >= 4) {
        const uint8_t *one = memchr(from + 2, 1, (size_t)(end - from) - 3);
        if (!one)
            break;
        if (!one[-1] && !one[-2])
            return one - 2;
        from = one + 1;
    }
    return NULL;
}

static void read_extension(const uint8_t *extension, struct vpvr_sequence *sequence)
{
    const uint32_t word = vpvr_get_be32(extension + 4);
    sequence->mpeg2 = true;
    sequence->progressive = vpvr_bits(word, 19, 1);
    sequence->width |= vpvr_bits(word, 15, 2) << 12;
    sequence->height |= vpvr_bits(word, 13, 2) << 12;
    sequence->bit_rate += ((uint64_t)vpvr_bits(word, 1, 12) << 18) * VPVR_RATE_UNIT;
    sequence->rate_numerator *= vpvr_bits(extension[9], 5, 2) + 1;
    sequence->rate_denominator *= vpvr_bits(extension[9], 0, 5) + 1;
}

bool vpvr_read_sequence(const uint8_t *header, const uint8_t *end, struct vpvr_sequence *sequence)
{
    static const uint32_t rates[16][2] = {
        [1] = {24000, 1001}, {24, 1}, {25, 1}, {30000, 1001}, {30, 1}, {50, 1},
        {60000, 1001},       {60, 1},
    };
    if (end - header < SEQUENCE_HEADER_SIZE || header[3] != VPVR_CODE_SEQUENCE)
        return false;
    const uint32_t word = vpvr_get_be32(header + 4);
    struct vpvr_sequence read = {
        .width = word >> 20,
        .height = vpvr_bits(word, 8, 12),
        .aspect_code = vpvr_bits(word, 4, 4),
        .rate_numerator = rates[word & 15][0],
        .rate_denominator = rates[word & 15][1],
        .bit_rate = (uint64_t)(vpvr_get_be32(header + 8) >> 14) * VPVR_RATE_UNIT,
    };
    if (!read.width || !read.height || !read.rate_numerator)
        return false;
    const uint8_t *next = vpvr_find_start_code(header + SEQUENCE_HEADER_SIZE, end);
    if (next && end - next >= SEQUENCE_EXTENSION_SIZE && next[3] == VPVR_CODE_EXTENSION &&
        next[4] >> 4 == VPVR_SEQUENCE_EXTENSION)
        read_extension(next, &read);
    *sequence = read;
    return true;
}
