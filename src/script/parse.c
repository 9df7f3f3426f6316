/* SPDX-License-Identifier: MIT */
/* From a script's text to its statements. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/duration.h"
#include "base/error.h"
#include "base/input_stream.h"
#include "chip/registers.h"
#include "format/text.h"
#include "script/script.h"

#define MAX_SCRIPT_SIZE (64u << 20)
#define MAX_WAIT 1000000 /* seconds; a double still holds each nanosecond */
/* The words of the longest `call`, and one more to detect too many. */
#define MAX_WORDS (2 + VPVR_CALL_WORDS + 1)
/* What a web page or a word processor leaves in place of a space. */
#define NO_BREAK_SPACE "\xc2\xa0"

static const struct syntax {
    const char *keyword;
    const char *operands;
    size_t min_operands;
    size_t max_operands;
} syntaxes[] = {
    [VPVR_SCRIPT_WRITE] = {"write", "an address and a value", 2, 2},
    [VPVR_SCRIPT_READ] = {"read", "an address", 1, 1},
    [VPVR_SCRIPT_CALL] = {"call", "a command and up to 16 arguments", 1, 1 + VPVR_CALL_WORDS},
    [VPVR_SCRIPT_LOAD] = {"load", "an address and a file (quote a name with spaces)", 2, 2},
    [VPVR_SCRIPT_SAVE] = {"save", "an address, a length and a file (quote a name with spaces)", 3,
                          3},
    [VPVR_SCRIPT_WAIT] = {"wait", "a time such as 40ms", 1, 2},
    [VPVR_SCRIPT_FRAME] = {"frame", "a file (quote a name with spaces)", 1, 1},
};

struct words {
    const char *word[MAX_WORDS];
    size_t count;
};

static size_t space_at(const char *text)
{
    if (strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)) == 0)
        return strlen(NO_BREAK_SPACE);
    return isspace((unsigned char)*text) ? 1 : 0;
}

static bool ends_word(const char *text)
{
    return !*text || *text == '#' || space_at(text);
}

/* Cuts the line up in place. */
static bool split(char *at, struct words *words, struct vpvr_error *error)
{
    while (words->count < MAX_WORDS) {
        while (space_at(at))
            at += space_at(at);
        if (ends_word(at))
            break;
        if (*at == '"' || *at == '\'') {
            char *closing = strchr(at + 1, *at);
            if (!closing)
                return vpvr_fail(error, "the quote %c is not closed", *at);
            words->word[words->count++] = at + 1;
            *closing = '\0';
            at = closing + 1;
            continue;
        }
        words->word[words->count++] = at;
        while (!ends_word(at))
            at++;
        const size_t gap = space_at(at);
        *at = '\0';
        at += gap;
    }
    return true;
}

static bool looks_numeric(const char *word)
{
    return isdigit((unsigned char)word[*word == '-' || *word == '+']);
}

/* A leading zero does not make it octal. */
static bool parse_number(const char *word, uint32_t *number, struct vpvr_error *error)
{
    const bool hex = strncasecmp(word + (*word == '-' || *word == '+'), "0x", 2) == 0;
    char *end;
    const long long value = strtoll(word, &end, hex ? 16 : 10);
    if (!looks_numeric(word) || *end)
        return vpvr_fail(error, "'%.60s' is not a number; write it in decimal or with 0x", word);
    if (value < INT32_MIN || value > UINT32_MAX)
        return vpvr_fail(error, "%.60s does not fit in 32 bits", word);
    *number = (uint32_t)value;
    return true;
}

static bool parse_address(const char *word, uint32_t *address, struct vpvr_error *error)
{
    if (!looks_numeric(word)) {
        const struct vpvr_register *named = vpvr_register_named(word);
        if (!named)
            return vpvr_fail(error, "'%.60s' is neither a register nor a number", word);
        *address = VPVR_REGISTERS + named->offset;
        return true;
    }
    if (!parse_number(word, address, error))
        return false;
    return *address <= VPVR_BAR_SIZE - 4 ||
           vpvr_fail(error, "%.60s is outside BAR0, whose last word is at 0x%08x", word,
                     VPVR_BAR_SIZE - 4);
}

/* Accepts any number, so that a script can try an undefined command on the card. */
static bool parse_command(const char *word, uint32_t *command, struct vpvr_error *error)
{
    if (looks_numeric(word))
        return parse_number(word, command, error);
    const int32_t code = vpvr_command_named(word);
    *command = (uint32_t)code;
    return code >= 0 || vpvr_fail(error, "there is no command '%.60s'", word);
}

/* The unit may be a word of its own. */
static bool parse_time(const char *word, const char *next, uint64_t *duration,
                       struct vpvr_error *error)
{
    char *text = vpvr_format("%s%s%s", word, next ? " " : "", next ? next : "");
    const bool parsed =
        vpvr_parse_duration(text, duration) ||
        vpvr_fail(error, "'%.60s' is not a time such as 40ms or 1.5s (ns, us, ms or s)", text);
    free(text);
    return parsed && (*duration <= MAX_WAIT * VPVR_SECOND ||
                      vpvr_fail(error, "a wait lasts at most %d s", MAX_WAIT));
}

static bool parse_values(struct vpvr_statement *statement, const char *const *words, size_t count,
                         struct vpvr_error *error)
{
    statement->value_count = (uint32_t)count;
    for (size_t i = 0; i < count; i++)
        if (!parse_number(words[i], &statement->values[i], error))
            return false;
    return true;
}

static bool parse_file(struct vpvr_statement *statement, const char *word, struct vpvr_error *error)
{
    statement->file = word;
    return *word || vpvr_fail(error, "the file's name is empty");
}

static bool parse_operands(struct vpvr_statement *statement, const char *const *operands,
                           size_t count, struct vpvr_error *error)
{
    switch (statement->kind) {
    case VPVR_SCRIPT_WRITE:
    case VPVR_SCRIPT_READ:
        return parse_address(operands[0], &statement->address, error) &&
               parse_values(statement, operands + 1, count - 1, error);
    case VPVR_SCRIPT_CALL:
        return parse_command(operands[0], &statement->command, error) &&
               parse_values(statement, operands + 1, count - 1, error);
    case VPVR_SCRIPT_LOAD:
    case VPVR_SCRIPT_SAVE:
        return parse_address(operands[0], &statement->address, error) &&
               parse_values(statement, operands + 1, count - 2, error) &&
               parse_file(statement, operands[count - 1], error);
    case VPVR_SCRIPT_WAIT:
        return parse_time(operands[0], operands[1], &statement->duration, error);
    case VPVR_SCRIPT_FRAME:
        return parse_file(statement, operands[0], error);
    }
    return false;
}

static bool parse_statement(struct vpvr_statement *statement, const struct words *words,
                            struct vpvr_error *error)
{
    const size_t count = words->count - 1;
    for (size_t kind = 0; kind < VPVR_COUNT(syntaxes); kind++) {
        const struct syntax *syntax = &syntaxes[kind];
        if (strcasecmp(words->word[0], syntax->keyword) != 0)
            continue;
        if (count < syntax->min_operands || count > syntax->max_operands)
            return vpvr_fail(error, "%s takes %s", syntax->keyword, syntax->operands);
        statement->kind = (enum vpvr_statement_kind)kind;
        return parse_operands(statement, words->word + 1, count, error);
    }
    return vpvr_fail(error, "'%.60s' is none of write, read, call, load, save, wait and frame",
                     words->word[0]);
}

static bool parse_lines(struct vpvr_script *script, struct vpvr_error *error)
{
    struct vpvr_buffer list = {0};
    char *rest = script->text;
    char *line;
    for (uint32_t number = 1; (line = vpvr_text_next_line(&rest)); number++) {
        struct words words = {0};
        struct vpvr_statement statement = {.line = number};
        struct vpvr_error cause;
        if (!split(line, &words, &cause) ||
            (words.count && !parse_statement(&statement, &words, &cause))) {
            vpvr_buffer_free(&list);
            return vpvr_fail(error, "%s: line %u: %s", script->name, number, cause.text);
        }
        if (words.count)
            vpvr_buffer_append(&list, &statement, sizeof statement);
    }
    script->statements = (void *)list.data;
    script->count = list.length / sizeof *script->statements;
    return true;
}

static bool decode(struct vpvr_script *script, const struct vpvr_input_stream *contents,
                   struct vpvr_error *error)
{
    script->text = vpvr_text_decode(contents->data, contents->size);
    if (!script->text)
        return vpvr_fail(error, "%s is not a text file", script->name);
    return contents->size <= MAX_SCRIPT_SIZE ||
           vpvr_fail(error, "%s is longer than %u MiB", script->name, MAX_SCRIPT_SIZE >> 20);
}

bool vpvr_script_read(struct vpvr_script *script, const char *path, struct vpvr_error *error)
{
    script->path = path;
    script->name = strcmp(path, "-") == 0 ? "standard input" : path;
    struct vpvr_input_stream contents;
    const bool decoded = vpvr_input_stream_open(&contents, path, error) &&
                         vpvr_input_stream_fill(&contents, MAX_SCRIPT_SIZE + 1, error) &&
                         decode(script, &contents, error);
    vpvr_input_stream_close(&contents);
    return decoded && parse_lines(script, error);
}

void vpvr_script_free(struct vpvr_script *script)
{
    free(script->statements);
    free(script->text);
    *script = (struct vpvr_script){0};
}
