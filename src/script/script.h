/* SPDX-License-Identifier: MIT */
/* Scripts for `vpvr script`, which are read whole before anything runs. */
#ifndef VPVR_SCRIPT_SCRIPT_H
#define VPVR_SCRIPT_SCRIPT_H

#include <stdio.h>
#include <vpvr/card.h>
#include <vpvr/driver.h>

#include "chip/commands.h"

enum vpvr_statement_kind {
    VPVR_SCRIPT_WRITE,
    VPVR_SCRIPT_READ,
    VPVR_SCRIPT_CALL,
    VPVR_SCRIPT_LOAD,
    VPVR_SCRIPT_SAVE,
    VPVR_SCRIPT_WAIT,
    VPVR_SCRIPT_FRAME,
};

struct vpvr_statement {
    enum vpvr_statement_kind kind;
    uint32_t line;
    uint32_t address;
    uint32_t command;
    uint32_t values[VPVR_CALL_WORDS]; /* a call's arguments, the word to write or the length */
    uint32_t value_count;
    uint64_t duration;
    const char *file;
};

/* Start from all zeros. */
struct vpvr_script {
    const char *path;
    const char *name; /* for messages */
    char *text;       /* the statements' file names point into it */
    struct vpvr_statement *statements;
    size_t count;
};

/* Free the script after a failure too. */
bool vpvr_script_read(struct vpvr_script *script, const char *path, struct vpvr_error *error);
void vpvr_script_free(struct vpvr_script *script);

/* What a script runs on. */
struct vpvr_script_host {
    struct vpvr_driver *driver;
    struct vpvr_card *card; /* NULL for a physical card */
    FILE *output;           /* for the results of `read` and `call` */

    void *opaque;
    bool (*must_stop)(void *opaque);
    /* Fails if `save` or `frame` would replace a file that the host uses. */
    bool (*may_write)(void *opaque, const char *path, struct vpvr_error *error);
    /* Passes each TV frame of `card` to `show`. NULL stops. */
    void (*watch_tv)(void *opaque, void (*show)(void *, const struct vpvr_tv_frame *),
                     void *show_opaque);
    /* Called after each statement. `error` is NULL if it succeeded. */
    void (*statement_done)(void *opaque, uint32_t line, const struct vpvr_error *error);
};

/* Goes on after a statement that fails. False if one did. */
bool vpvr_script_run(const struct vpvr_script *script, const struct vpvr_script_host *host);

/* Boots a physical card with the vendor's firmware from /lib/firmware. */
struct vpvr_driver *vpvr_script_boot_device(const struct vpvr_bus *bus, struct vpvr_error *error);

#endif
