/* SPDX-License-Identifier: MIT */
#include "cli/common/setup.h"

#include <inttypes.h>

#include "base/output_file.h"
#include "chip/board.h"
#include "chip/standard.h"
#include "cli/common/setup_private.h"
#include "media/input/input.h"

const struct cli_option *cli_setup_options(struct cli_setup *setup)
{
    const struct cli_option options[VPVR_COUNT(setup->options)] = {
        {"board", CLI_BOARDS, "the card (default: pvr350)", &setup->given.board, 0},
        {"standard", CLI_STANDARDS, "the TV standard (default: ntsc)", &setup->given.standard, 0},
        {"input", "FILE", "the signal: any video or audio file (default: a test signal)",
         &setup->given.input, 0},
        {"captions", "FILE", "put an SCC file's captions on an NTSC signal", &setup->given.captions,
         0},
        {"teletext", "FILE", "put a T42 file's teletext on a PAL signal", &setup->given.teletext,
         0},
        {"keys", "FILE", "press the remote control's keys that a file or FIFO names (vm and serve)",
         &setup->given.keys, 0},
        {"tv-out", "FILE", "record the TV output: .y4m, .mkv, .mp4, .wav...; - is Y4M",
         &setup->given.tv_out, 0},
        {"screenshot", "FILE", "save the last TV frame: .png, .jpg, .y4m...",
         &setup->given.screenshot, 0},
        {"fault", "SPEC...", "make the card fail, as in dma-write-error@3; help lists the kinds",
         setup->given.faults, 0},
        {"trace", "FILE", "write down what the driver and the card do; - is standard error",
         &setup->given.trace, 0},
        {"trace-kinds", "LIST", "only some of reg,call,dma,irq,i2c,fault; or with i2c-line",
         &setup->given.trace_kinds, 0},
    };
    return memcpy(setup->options, options, sizeof options);
}

static void print_log(void *opaque, const char *text)
{
    cli_say("card: %s%s", opaque ? "unit #2: " : "", text);
}

bool cli_setup_protect_inputs(const struct cli_setup *setup, const char *path,
                              struct vpvr_error *error)
{
    return vpvr_check_distinct(setup->given.input, path, error) &&
           vpvr_check_distinct(setup->given.keys, path, error) &&
           vpvr_check_distinct(setup->given.captions, path, error) &&
           vpvr_check_distinct(setup->given.teletext, path, error);
}

bool cli_setup_check_new_output(const struct cli_setup *setup, const char *path,
                                struct vpvr_error *error)
{
    return cli_setup_protect_inputs(setup, path, error) &&
           cli_setup_check_output(setup, path, error);
}

static void check_vbi_usage(const struct cli_setup *setup)
{
    if (setup->given.captions && setup->given.teletext)
        cli_wrong_usage("give --captions for NTSC or --teletext for PAL, not both");
    if (setup->given.captions && setup->standard != VPVR_STANDARD_NTSC)
        cli_wrong_usage("--captions needs --standard ntsc; PAL carries --teletext");
    if (setup->given.teletext && setup->standard != VPVR_STANDARD_PAL)
        cli_wrong_usage("--teletext needs --standard pal; NTSC carries --captions");
}

static bool open_input(struct cli_setup *setup, struct vpvr_error *error)
{
    setup->input = vpvr_input_open(setup->given.input, error);
    if (!setup->input || !vpvr_input_set_captions(setup->input, setup->given.captions, error) ||
        !vpvr_input_set_teletext(setup->input, setup->given.teletext, error))
        return false;
    const uint64_t ticks =
        vpvr_input_late_captions(setup->input) * vpvr_frame_ticks(setup->standard);
    if (ticks)
        cli_say("warning: %s has no captions in the signal's first %" PRIu64 " minutes",
                setup->given.captions, ticks / VPVR_PTS_RATE / 60);
    return true;
}

static bool open_keys(struct cli_setup *setup, struct vpvr_error *error)
{
    if (setup->given.keys)
        setup->keys = cli_keys_open(setup->given.keys, error);
    return setup->keys || !setup->given.keys;
}

static void open_second_unit(struct cli_setup *setup, struct vpvr_card_settings settings)
{
    settings.board++;
    settings.log_opaque = setup;
    setup->second_input = vpvr_input_open_test(1);
    setup->second_card = vpvr_card_new(&settings, NULL);
    vpvr_card_set_signal(setup->second_card, vpvr_input_signal(setup->second_input));
}

bool cli_setup_open(struct cli_setup *setup, struct vpvr_error *error)
{
    if (setup->given.board)
        setup->board = cli_choice("--board", setup->given.board, CLI_BOARDS);
    if (setup->given.standard)
        setup->standard = cli_choice("--standard", setup->given.standard, CLI_STANDARDS);
    check_vbi_usage(setup);
    if (setup->given.keys && !setup->sends_keys)
        cli_wrong_usage("--keys needs a guest to receive them, as in vpvr vm");
    if (setup->given.keys && setup->board == VPVR_BOARD_PVR500)
        cli_wrong_usage("--keys needs a remote control, which the pvr500 lacks");

    const struct vpvr_card_settings settings = {
        .size = sizeof settings,
        .board = setup->board,
        .standard = setup->standard,
        .log = print_log,
    };
    if (!cli_setup_tv_open(setup, error))
        return false;
    setup->card = open_keys(setup, error) && open_input(setup, error)
                      ? vpvr_card_new(&settings, error)
                      : NULL;
    if (!setup->card || !cli_setup_debug_open(setup, error)) {
        vpvr_card_free(setup->card);
        cli_keys_close(setup->keys);
        vpvr_input_close(setup->input);
        cli_setup_tv_discard(setup);
        return false;
    }
    vpvr_card_set_signal(setup->card, vpvr_input_signal(setup->input));
    cli_setup_watch(setup, NULL, NULL);
    if (vpvr_board_units(setup->board) > 1)
        open_second_unit(setup, settings);
    return true;
}

bool cli_setup_close(struct cli_setup *setup, struct vpvr_error *error)
{
    bool written = cli_setup_tv_close(setup, error);
    written &= cli_setup_debug_close(setup, written ? error : NULL);
    vpvr_card_free(setup->second_card);
    vpvr_input_close(setup->second_input);
    vpvr_card_free(setup->card);
    cli_keys_close(setup->keys);
    if (vpvr_input_problem(setup->input))
        cli_say("warning: %s", vpvr_input_problem(setup->input));
    vpvr_input_close(setup->input);
    return written;
}
