/* SPDX-License-Identifier: MIT */
#include "cli/common/keys.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/files.h"
#include "cli/common/messages.h"

#define CHUNK 4096
#define READ_INTERVAL (20 * VPVR_MS)
#define RC5_CODE_BITS 0x1f7ful
#define HAUPPAUGE_ADDRESS 0x1e00

struct cli_keys {
    const char *path;
    int file; /* -1 after an error */
    uint64_t next_read;

    char line[64];
    size_t line_length;
    bool line_invalid; /* too long, or not text */
    unsigned long lines;

    uint16_t codes[CHUNK]; /* of the last read(), which has at most one key a byte */
    size_t count;
    size_t sent;
};

/* Hauppauge's grey remote control, by RC-5 command. */
static const char *const names[] = {
    [0x00] = "0",        [0x01] = "1",          [0x02] = "2",           [0x03] = "3",
    [0x04] = "4",        [0x05] = "5",          [0x06] = "6",           [0x07] = "7",
    [0x08] = "8",        [0x09] = "9",          [0x0a] = "text",        [0x0b] = "red",
    [0x0c] = "radio",    [0x0d] = "menu",       [0x0e] = "subtitle",    [0x0f] = "mute",
    [0x10] = "volumeup", [0x11] = "volumedown", [0x12] = "previous",    [0x14] = "up",
    [0x15] = "down",     [0x16] = "left",       [0x17] = "right",       [0x18] = "videos",
    [0x19] = "music",    [0x1a] = "pictures",   [0x1b] = "guide",       [0x1c] = "tv",
    [0x1e] = "skip",     [0x1f] = "exit",       [0x20] = "channelup",   [0x21] = "channeldown",
    [0x24] = "replay",   [0x25] = "ok",         [0x29] = "blue",        [0x2e] = "green",
    [0x30] = "pause",    [0x32] = "rewind",     [0x34] = "fastforward", [0x35] = "play",
    [0x36] = "stop",     [0x37] = "record",     [0x38] = "yellow",      [0x3b] = "go",
    [0x3d] = "power",
};

/* The RC-5 code of a key's name or number, or -1. */
static int32_t code_of(const char *word)
{
    for (size_t command = 0; command < VPVR_COUNT(names); command++) {
        if (names[command] && strcasecmp(word, names[command]) == 0)
            return (int32_t)(HAUPPAUGE_ADDRESS | command);
    }
    if (strncasecmp(word, "0x", 2) != 0)
        return -1;
    char *end;
    const unsigned long code = strtoul(word, &end, 16);
    return *end || code & ~RC5_CODE_BITS ? -1 : (int32_t)code;
}

static bool end_line(struct cli_keys *keys, struct vpvr_error *error)
{
    const bool invalid = keys->line_invalid;
    size_t length = keys->line_length;
    while (length && keys->line[length - 1] == ' ')
        length--;
    keys->line[length] = '\0';
    keys->line_length = 0;
    keys->line_invalid = false;
    keys->lines++;

    const char *word = keys->line + strspn(keys->line, " ");
    if (*word == '#' || (!*word && !invalid))
        return true;
    const int32_t code = invalid ? -1 : code_of(word);
    if (code < 0)
        return vpvr_fail(
            error,
            "%s:%lu: '%s' is not a key; give a name such as ok, or an RC-5 code such as 0x1e25",
            keys->path, keys->lines, word);
    keys->codes[keys->count++] = (uint16_t)code;
    return true;
}

static void add_character(struct cli_keys *keys, uint8_t character)
{
    if (isspace(character))
        character = ' ';
    if (isprint(character) && keys->line_length < sizeof keys->line - 1)
        keys->line[keys->line_length++] = (char)character;
    else
        keys->line_invalid = true;
}

/* Fails with the first bad line; the keys of the other lines are queued all the same. */
static bool read_chunk(struct cli_keys *keys, struct vpvr_error *error)
{
    uint8_t chunk[CHUNK];
    const ssize_t length = read(keys->file, chunk, sizeof chunk);
    keys->count = keys->sent = 0;
    if (length < 0 && errno != EAGAIN && errno != EINTR) {
        vpvr_error_set(error, "cannot read %s: %s", keys->path, strerror(errno));
        vpvr_close(&keys->file);
        return false;
    }
    /* The end of the file ends a line. Later calls read on, since more may be written. */
    if (length == 0 && (keys->line_length || keys->line_invalid))
        return end_line(keys, error);

    bool ok = true;
    for (ssize_t i = 0; i < length; i++) {
        if (chunk[i] != '\n')
            add_character(keys, chunk[i]);
        else if (!end_line(keys, ok ? error : NULL))
            ok = false;
    }
    return ok;
}

struct cli_keys *cli_keys_open(const char *path, struct vpvr_error *error)
{
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (file < 0) {
        vpvr_error_set(error, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    struct cli_keys *keys = vpvr_alloc(sizeof *keys);
    keys->path = path;
    keys->file = file;
    if (read_chunk(keys, error))
        return keys;
    cli_keys_close(keys);
    return NULL;
}

void cli_keys_close(struct cli_keys *keys)
{
    if (keys)
        vpvr_close(&keys->file);
    free(keys);
}

void cli_keys_send(struct cli_keys *keys, struct vpvr_card *card)
{
    if (keys->sent == keys->count && keys->file >= 0 && vpvr_wall_time() >= keys->next_read) {
        struct vpvr_error error;
        keys->next_read = vpvr_wall_time() + READ_INTERVAL;
        if (!read_chunk(keys, &error))
            cli_say("warning: %s", error.text);
    }
    while (keys->sent < keys->count && vpvr_card_press_key(card, keys->codes[keys->sent]))
        keys->sent++;
}
