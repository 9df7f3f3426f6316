/* SPDX-License-Identifier: MIT */
/* Scripts for `vpvr script`, which are read whole before anything runs. */
#ifndef VPVR_CLI_SCRIPT_H
#define VPVR_CLI_SCRIPT_H

#include "base/buffer.h"
#include "chip/commands.h"
#include "cli/common/host.h"

enum cli_verb {
    CLI_WRITE,
    CLI_READ,
    CLI_CALL,
    CLI_LOAD,
    CLI_SAVE,
    CLI_WAIT,
    CLI_FRAME,
};

struct cli_statement {
    enum cli_verb verb;
    uint32_t line;
    uint32_t address;
    uint32_t command;
    uint32_t values[VPVR_CALL_WORDS]; /* a call's arguments, the word to write or the length */
    uint32_t value_count;
    uint64_t duration;
    const char *file;
};

/* Start from all zeros. */
struct cli_script {
    const char *path;
    const char *name; /* for messages */
    char *text;       /* the statements' file names point into it */
    struct cli_statement *statements;
    size_t count;
};

/* Free the script after a failure too. */
bool cli_script_read(struct cli_script *script, const char *path, struct vpvr_error *error);
void cli_script_free(struct cli_script *script);

/* Reports each statement that fails and goes on. False if there was one. */
bool cli_script_run(const struct cli_script *script, struct cli_host *host);

/* The same on a PCI card, after loading the machine's firmware files into it. */
bool cli_script_run_on_device(const struct cli_script *script, const char *address);

/* Reads a file or "-", but at most `limit` + 1 bytes, so that an endless one shows as too long. */
bool cli_script_read_file(const char *path, size_t limit, struct vpvr_buffer *contents,
                          struct vpvr_error *error);

#endif
