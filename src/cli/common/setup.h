/* SPDX-License-Identifier: MIT */
/* A card with everything that the CARD options plug into it. */
#ifndef VPVR_CLI_COMMON_SETUP_H
#define VPVR_CLI_COMMON_SETUP_H

#include <stdio.h>
#include <vpvr/card.h>

#include "cli/common/keys.h"
#include "cli/common/options.h"

#define CLI_BOARDS "pvr350|pvr250|pvr150|pvr500"
#define CLI_STANDARDS "ntsc|pal"

/* Start from all zeros. */
struct cli_setup {
    struct {
        const char *board;
        const char *standard;
        const char *input;
        const char *captions;
        const char *teletext;
        const char *keys;
        const char *tv_out;
        const char *screenshot;
        const char *faults[CLI_MAX_REPEATS + 1];
        const char *trace;
        const char *trace_kinds;
    } given;
    struct cli_option options[16];

    enum vpvr_board board;
    enum vpvr_standard standard; /* a command may set its own default before opening */
    struct vpvr_input *input;
    struct vpvr_card *card;
    /* A PVR-500's unit #2, which has the test signal and takes no other option. */
    struct vpvr_input *second_input;
    struct vpvr_card *second_card;

    bool sends_keys;       /* the command sets it before opening, and calls cli_keys_send() */
    struct cli_keys *keys; /* NULL without --keys */

    bool tv_paused; /* while true, --tv-out skips frames */
    bool abandoned; /* the command failed: unless frames were recorded, write no outputs */
    struct {
        struct vpvr_writer *writer;
        struct vpvr_writer *screenshot;
        uint64_t recorded; /* frames */
        bool failed;
        bool screenshot_taken;
        void (*watcher)(void *opaque, const struct vpvr_tv_frame *frame);
        void *watcher_opaque;
    } tv;
    struct {
        FILE *file;
        int failure; /* an errno */
    } trace;
};

/* For cli_syntax.card_options. */
const struct cli_option *cli_setup_options(struct cli_setup *setup);

/* Exits on wrong usage. After a failure there is nothing to close. */
bool cli_setup_open(struct cli_setup *setup, struct vpvr_error *error);

/*
 * Both fail if --tv-out, --screenshot or --trace names `path`, a file that the command reads or
 * writes. Check inputs before cli_setup_open(), which truncates the trace file.
 */
bool cli_setup_check_input(const struct cli_setup *setup, const char *path,
                           struct vpvr_error *error);
bool cli_setup_check_output(const struct cli_setup *setup, const char *path,
                            struct vpvr_error *error);

/* As cli_setup_check_output(), and fails too if `path` is one of the setup's input files. */
bool cli_setup_check_new_output(const struct cli_setup *setup, const char *path,
                                struct vpvr_error *error);

/*
 * Passes every TV frame to `show`, even while `tv_paused`; NULL stops. With no `show` and no
 * --tv-out, the card draws no frames.
 */
void cli_setup_watch(struct cli_setup *setup, void (*show)(void *, const struct vpvr_tv_frame *),
                     void *opaque);

/* Takes --screenshot now rather than at the close, for a command that then clears the screen. */
void cli_setup_take_screenshot(struct cli_setup *setup);

/* Whether --tv-out has failed, and the command should end. cli_setup_close() gives the cause. */
static inline bool cli_setup_failed(const struct cli_setup *setup)
{
    return setup->tv.failed;
}

/* Frees the card and finishes its outputs. False if one of them failed. */
bool cli_setup_close(struct cli_setup *setup, struct vpvr_error *error);

#endif
