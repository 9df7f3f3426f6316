/* SPDX-License-Identifier: MIT */
#include "format/mpeg/pes.h"

#include "base/bytes.h"
#include "base/util.h"
#include "chip/encoder.h"

#define MPEG1_NO_TIMES 0x0f

static void put_byte(struct vpvr_buffer *out, uint32_t value)
{
    *vpvr_buffer_extend(out, 1) = (uint8_t)value;
}

static void put_16(struct vpvr_buffer *out, uint32_t value)
{
    vpvr_put_be16(vpvr_buffer_extend(out, 2), value);
}

void vpvr_put_start_code(struct vpvr_buffer *out, uint8_t code)
{
    vpvr_put_be32(vpvr_buffer_extend(out, 4), 0x100u | code);
}

static void put_time(struct vpvr_buffer *out, uint32_t prefix, uint64_t time)
{
    put_byte(out, prefix << 4 | (uint32_t)(time >> 29 & 0x0e) | 1);
    put_16(out, (uint32_t)(time >> 14) | 1);
    put_16(out, (uint32_t)(time << 1) | 1);
}

static size_t time_count(const struct vpvr_pes_header *header)
{
    return header->pts == VPVR_NO_PTS ? 0 : header->dts == header->pts ? 1 : 2;
}

static void put_times(struct vpvr_buffer *out, const struct vpvr_pes_header *header)
{
    const size_t count = time_count(header);
    if (count > 0)
        put_time(out, count == 2 ? 3 : 2, header->pts);
    if (count > 1)
        put_time(out, 1, header->dts);
}

void vpvr_put_buffer_size(struct vpvr_buffer *out, uint32_t prefix, uint8_t stream, uint32_t size)
{
    const bool in_kibibytes =
        (stream & 0xe0) != VPVR_CODE_AUDIO && stream != VPVR_ALL_AUDIO_STREAMS;
    put_16(out, prefix << 14 | in_kibibytes << 13 | size / (in_kibibytes ? 1024 : 128));
}

size_t vpvr_pes_header_size(const struct vpvr_pes_header *header)
{
    const size_t times = time_count(header) * VPVR_TIMESTAMP_SIZE;
    if (header->mpeg1)
        return VPVR_PES_PREFIX_SIZE + header->stuffing + (header->buffer_size ? 2 : 0) +
               VPVR_MAX(times, 1);
    return VPVR_PES_PREFIX_SIZE + 3 + times + (header->buffer_size ? 3 : 0) + header->stuffing;
}

void vpvr_put_pes_header(struct vpvr_buffer *out, const struct vpvr_pes_header *header,
                         size_t payload)
{
    static const uint8_t time_flags[] = {0, 0x80, 0xc0};
    const size_t rest = vpvr_pes_header_size(header) - VPVR_PES_PREFIX_SIZE;
    vpvr_put_start_code(out, header->stream);
    put_16(out, rest + payload <= UINT16_MAX ? (uint32_t)(rest + payload) : 0);
    if (header->mpeg1) {
        vpvr_buffer_fill(out, 0xff, header->stuffing);
        if (header->buffer_size)
            vpvr_put_buffer_size(out, 1, header->stream, header->buffer_size);
        put_times(out, header);
        if (header->pts == VPVR_NO_PTS)
            put_byte(out, MPEG1_NO_TIMES);
        return;
    }
    put_byte(out, 0x81 | header->copyright << 1); /* an original */
    put_byte(out, time_flags[time_count(header)] | (header->buffer_size != 0));
    put_byte(out, (uint32_t)rest - 3);
    put_times(out, header);
    if (header->buffer_size) {
        put_byte(out, 0x1e); /* an extension with only the buffer size */
        vpvr_put_buffer_size(out, 1, header->stream, header->buffer_size);
    }
    vpvr_buffer_fill(out, 0xff, header->stuffing);
}

size_t vpvr_pack_header_size(bool mpeg1)
{
    return mpeg1 ? 12 : 14;
}

void vpvr_put_pack_header(struct vpvr_buffer *out, bool mpeg1, uint64_t scr, uint32_t rate)
{
    const uint32_t units = rate / VPVR_RATE_UNIT;
    vpvr_put_start_code(out, VPVR_CODE_PACK);
    if (mpeg1) {
        put_time(out, 2, scr);
        put_byte(out, 0x80 | units >> 15);
        put_16(out, units << 1 | 1);
        return;
    }
    put_16(out, 0x4400 | (uint32_t)(scr >> 19 & 0x3800) | (uint32_t)(scr >> 20 & 0x03ff));
    put_16(out, 0x0400 | (uint32_t)(scr >> 4 & 0xf800) | (uint32_t)(scr >> 5 & 0x03ff));
    put_16(out, 0x0401 | (uint32_t)(scr << 11 & 0xf800));
    vpvr_put_be32(vpvr_buffer_extend(out, 4), units << 10 | 0x3f8);
}

void vpvr_put_padding(struct vpvr_buffer *out, bool mpeg1, size_t size)
{
    vpvr_put_start_code(out, VPVR_CODE_PADDING);
    put_16(out, (uint32_t)(size - VPVR_PES_PREFIX_SIZE));
    put_byte(out, mpeg1 ? MPEG1_NO_TIMES : 0xff);
    vpvr_buffer_fill(out, 0xff, size - VPVR_PES_PREFIX_SIZE - 1);
}
