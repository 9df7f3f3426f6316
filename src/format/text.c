/* SPDX-License-Identifier: MIT */
#include "format/text.h"

#include "base/buffer.h"
#include "base/util.h"

#define BYTE_ORDER_MARK 0xfeffu
#define UTF8_MARK "\xef\xbb\xbf"
#define DOS_END_OF_FILE 0x1a
#define HIGH_SURROGATES 0xd800u
#define LOW_SURROGATES 0xdc00u
#define SURROGATE_BITS 10
#define LAST_CHARACTER 0x10ffffu

struct encoding {
    size_t unit; /* in bytes */
    bool big_endian;
};

static uint32_t unit_at(const uint8_t *at, struct encoding encoding)
{
    uint32_t value = 0;
    for (size_t i = 0; i < encoding.unit; i++)
        value = value << 8 | at[encoding.big_endian ? i : encoding.unit - 1 - i];
    return value;
}

/* UTF-16 and UTF-32 start with a byte-order mark or, in the formats that we read, with ASCII. */
static struct encoding detect(const uint8_t *data, size_t length)
{
    static const struct encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < VPVR_COUNT(wide); i++) {
        const uint32_t first = length >= wide[i].unit ? unit_at(data, wide[i]) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return wide[i];
    }
    return (struct encoding){1, false};
}

char *vpvr_put_utf8(char *to, uint32_t character)
{
    static const uint8_t leads[] = {0x00, 0xc0, 0xe0, 0xf0};
    const size_t followers = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    for (size_t i = followers; i > 0; i--, character >>= 6)
        to[i] = (char)(0x80 | (character & 0x3f));
    to[0] = (char)(leads[followers] | character);
    return to + 1 + followers;
}

static void append_utf8(struct vpvr_buffer *text, uint32_t character)
{
    char bytes[4];
    vpvr_buffer_append(text, bytes, (size_t)(vpvr_put_utf8(bytes, character) - bytes));
}

static bool is_among(uint32_t unit, uint32_t surrogates)
{
    return unit >> SURROGATE_BITS == surrogates >> SURROGATE_BITS;
}

static bool append_wide(struct vpvr_buffer *text, const uint8_t *data, size_t length,
                        struct encoding encoding)
{
    if (length % encoding.unit)
        return false;
    for (size_t at = 0; at < length; at += encoding.unit) {
        uint32_t character = unit_at(data + at, encoding);
        if (is_among(character, HIGH_SURROGATES)) {
            at += encoding.unit;
            const uint32_t low = at < length ? unit_at(data + at, encoding) : 0;
            if (!is_among(low, LOW_SURROGATES))
                return false;
            character = 0x10000 + ((character - HIGH_SURROGATES) << SURROGATE_BITS) +
                        (low - LOW_SURROGATES);
        }
        if (character > LAST_CHARACTER || is_among(character, LOW_SURROGATES))
            return false;
        append_utf8(text, character);
    }
    return true;
}

/* Normalises line ends and drops marks, in place. The string has room for a final newline. */
static void tidy(char *text)
{
    char *to = text;
    for (const char *from = text; *from;) {
        if (strncmp(from, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
            from += strlen(UTF8_MARK); /* also where two files were joined */
        } else if (*from == '\r') {
            /* A file converted twice has CR CR LF. */
            const size_t returns = from[1] == '\r' && from[2] == '\n' ? 2 : 1;
            from += returns + (from[returns] == '\n');
            *to++ = '\n';
        } else if (*from == DOS_END_OF_FILE && !from[1]) {
            from++;
        } else {
            *to++ = *from++;
        }
    }
    if (to > text && to[-1] != '\n')
        *to++ = '\n';
    *to = '\0';
}

char *vpvr_text_decode(const uint8_t *data, size_t length)
{
    struct vpvr_buffer text = {0};
    const struct encoding encoding = detect(data, length);
    bool is_text = true;
    if (encoding.unit > 1)
        is_text = append_wide(&text, data, length, encoding);
    else if (length)
        vpvr_buffer_append(&text, data, length);

    const size_t decoded = text.length;
    vpvr_buffer_fill(&text, 0, 2);
    if (!is_text || strlen((char *)text.data) != decoded) {
        vpvr_buffer_free(&text);
        return NULL;
    }
    tidy((char *)text.data);
    return (char *)text.data;
}

char *vpvr_text_next_line(char **rest)
{
    return **rest ? strsep(rest, "\n") : NULL;
}
