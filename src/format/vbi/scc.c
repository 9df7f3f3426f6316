/* SPDX-License-Identifier: MIT */
#include "format/vbi/scc.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/error.h"
#include "format/text.h"
#include "format/vbi/cea608.h"

#define BLANKS " \t"
#define MAX_FILE_SIZE (16u << 20)
#define READ_SIZE 65536u

/* Drop-frame codes skip two counts at the start of each minute but every tenth. */
#define COUNTS 30
#define SKIPPED 2
#define MINUTE (60 * COUNTS)
#define TEN_MINUTES (10 * MINUTE - 9 * SKIPPED)

struct parser {
    const char *path;
    size_t line;
    struct vpvr_buffer pairs;
    int64_t free_frame; /* the first after the pairs placed so far */
    struct vpvr_error *error;
};

static bool is_character(const struct vpvr_scc_pair *pair, size_t index)
{
    return !vpvr_cc_is_control(pair->data) &&
           (pair->data[index] & VPVR_CC_DATA) >= VPVR_CC_FIRST_CHARACTER;
}

static bool text_has_parity(const struct vpvr_scc_pair *pairs, size_t count)
{
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < 2; j++)
            if (is_character(&pairs[i], j) && pairs[i].data[j] & VPVR_CC_PARITY)
                return true;
    return false;
}

/*
 * Linux drops a pair with bad parity. Some authors write plain ASCII, which only lacks the bit;
 * among text that has it, a bad character is damage, and is sent as the block a decoder would show.
 */
static void fix_parity(struct vpvr_scc_pair *pairs, size_t count)
{
    const bool is_damage = text_has_parity(pairs, count);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < 2; j++) {
            uint8_t *byte = &pairs[i].data[j];
            if (!vpvr_cc_has_parity(*byte))
                *byte = is_damage && is_character(&pairs[i], j) ? VPVR_CC_BLOCK
                                                                : *byte ^ VPVR_CC_PARITY;
        }
    }
}

static void place(struct parser *parser, struct vpvr_scc_pair *pairs, size_t count, int64_t frame)
{
    parser->free_frame = VPVR_MAX(parser->free_frame, frame);
    for (size_t i = 0; i < count; i++)
        pairs[i].frame = parser->free_frame++;
}

void vpvr_scc_print_time_code(struct vpvr_buffer *text, uint32_t frame)
{
    const uint32_t rest = frame % TEN_MINUTES;
    const uint32_t skips =
        frame / TEN_MINUTES * 9 + (rest < SKIPPED ? 0 : (rest - SKIPPED) / (MINUTE - SKIPPED));
    const uint32_t count = frame + SKIPPED * skips, minutes = count / MINUTE;
    vpvr_buffer_printf(text, "%02u:%02u:%02u;%02u", minutes / 60, minutes % 60, count / COUNTS % 60,
                       count % COUNTS);
}

/* A count that drop-frame skips is let pass, since programs that write clock time give them. */
static bool parse_time_code(const char *word, int64_t *frame)
{
    static const int64_t limits[] = {100, 60, 60, COUNTS};
    int64_t count = 0;
    bool drops = false;
    for (size_t i = 0; i < VPVR_COUNT(limits); i++) {
        if (i > 0) {
            if (!*word || !strchr(":;.,", *word))
                return false;
            drops = *word++ != ':';
        }
        const size_t digits = strspn(word, "0123456789");
        if (digits < 1 || digits > 2)
            return false;
        const int64_t value = strtol(word, NULL, 10);
        if (value >= limits[i])
            return false;
        count = count * limits[i] + value;
        word += digits;
    }
    const int64_t minutes = count / COUNTS / 60;
    *frame = count - (drops ? SKIPPED * (minutes - minutes / 10) : 0);
    return !*word;
}

static bool refuse(const struct parser *parser, char *word, const char *expected)
{
    for (char *at = word; *at; at++)
        if (!isprint((unsigned char)*at))
            *at = '?';
    return vpvr_fail_as(parser->error, DATA, "%s, line %zu: \"%.24s\" is not %s", parser->path,
                        parser->line, word, expected);
}

/* The rest of the line comes from strtok_r(). */
static bool parse_line(struct parser *parser, char *word, char **rest)
{
    int64_t frame;
    if (!parse_time_code(word, &frame))
        return refuse(parser, word, "a time code such as 00:01:59:29");
    const size_t offset = parser->pairs.length;
    while ((word = strtok_r(NULL, BLANKS, rest))) {
        if (strlen(word) != 4 || strspn(word, "0123456789abcdefABCDEF") != 4)
            return refuse(parser, word, "a byte pair of four hex digits");
        const uint32_t value = strtoul(word, NULL, 16);
        const struct vpvr_scc_pair pair = {.data = {value >> 8, value & 0xff}};
        vpvr_buffer_append(&parser->pairs, &pair, sizeof pair);
    }
    const size_t count = (parser->pairs.length - offset) / sizeof(struct vpvr_scc_pair);
    if (count) {
        struct vpvr_scc_pair *pairs = (void *)(parser->pairs.data + offset);
        fix_parity(pairs, count);
        place(parser, pairs, count, frame);
    }
    return true;
}

static bool parse(struct parser *parser, char *text)
{
    bool has_header = false;
    for (char *line; (line = vpvr_text_next_line(&text));) {
        parser->line++;
        char *rest, *word = strtok_r(line, BLANKS, &rest);
        if (!word)
            continue;
        if (strcasecmp(word, VPVR_SCC_SIGNATURE) == 0)
            has_header = true; /* and again where two files were joined */
        else if (!has_header)
            return refuse(parser, word,
                          "\"" VPVR_SCC_SIGNATURE " V1.0\", which starts an SCC file");
        else if (!parse_line(parser, word, &rest))
            return false;
    }
    return has_header || vpvr_fail_as(parser->error, DATA, "%s is empty", parser->path);
}

/* The size of a character: 1, or 2 or 4 for UTF-16 and UTF-32, whose ASCII has zeros in it. */
static size_t unit_size(const uint8_t *data, size_t size)
{
    size_t zeros = 0;
    for (size_t i = 4; i < 8 && i < size; i++)
        zeros += !data[i];
    return zeros > 2 ? 4 : zeros ? 2 : 1;
}

/* How many bytes at the end are the start of a byte pair or a time code, with no line end. */
static size_t cut_length(const uint8_t *data, size_t size)
{
    const size_t unit = unit_size(data, size), spare = size % unit;
    size_t length = 0;
    uint8_t before = 0;
    for (size_t end = size - spare; end; end -= unit, length++) {
        before = data[end - unit] | data[end - 1];
        if (!isxdigit(before) && before != ':' && before != ';')
            break;
    }
    const bool is_cut = before == '\n' || before == '\r'
                            ? length < strlen("00:00:00:00")
                            : (before == ' ' || before == '\t') && length < strlen("8080");
    return spare + (is_cut ? length * unit : 0);
}

bool vpvr_scc_read_stream(struct vpvr_scc *scc, struct vpvr_input_stream *stream, size_t *cut,
                          struct vpvr_error *error)
{
    for (size_t size = READ_SIZE; !stream->at_end && stream->size <= MAX_FILE_SIZE; size *= 2)
        if (!vpvr_input_stream_fill(stream, VPVR_MIN(size, MAX_FILE_SIZE + 1), error))
            return false;
    if (stream->size > MAX_FILE_SIZE)
        return vpvr_fail_as(error, DATA, "%s is over %u MiB, too long for SCC", stream->name,
                            MAX_FILE_SIZE >> 20);
    if (cut)
        *cut = cut_length(stream->data, stream->size);
    char *text = vpvr_text_decode(stream->data, stream->size - (cut ? *cut : 0));
    vpvr_input_stream_skip(stream, stream->size);
    if (!text)
        return vpvr_fail_as(error, DATA, "%s is not text, so it is not an SCC file", stream->name);
    struct parser parser = {.path = stream->name, .error = error};
    const bool parsed = parse(&parser, text);
    free(text);
    if (!parsed) {
        vpvr_buffer_free(&parser.pairs);
        return false;
    }
    scc->pairs = (void *)parser.pairs.data;
    scc->count = parser.pairs.length / sizeof *scc->pairs;
    return true;
}

bool vpvr_scc_read(struct vpvr_scc *scc, const char *path, struct vpvr_error *error)
{
    struct vpvr_input_stream stream;
    if (!vpvr_input_stream_open(&stream, path, error))
        return false;
    const bool done = vpvr_scc_read_stream(scc, &stream, NULL, error);
    vpvr_input_stream_close(&stream);
    return done;
}

void vpvr_scc_free(struct vpvr_scc *scc)
{
    free(scc->pairs);
    *scc = (struct vpvr_scc){0};
}

static int compare_frame(const void *key, const void *element)
{
    const uint64_t frame = *(const uint64_t *)key;
    const struct vpvr_scc_pair *pair = element;
    return (frame > pair->frame) - (frame < pair->frame);
}

const struct vpvr_scc_pair *vpvr_scc_find(const struct vpvr_scc *scc, uint64_t frame)
{
    if (!scc->count)
        return NULL;
    return bsearch(&frame, scc->pairs, scc->count, sizeof *scc->pairs, compare_frame);
}
