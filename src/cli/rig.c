#include "cli/rig.h"

#include <inttypes.h>

#include "base/output_file.h"
#include "chip/standard.h"
#include "cli/rig_debug.h"
#include "cli/rig_tv.h"
#include "media/input.h"

#define STANDARDS "ntsc|pal"

const struct cli_option *cli_rig_options(struct cli_rig *rig)
{
    const struct cli_option options[VPVR_COUNT(rig->options)] = {
        {"board", CLI_BOARDS, "the card (default: pvr350)", &rig->given.board, 0},
        {"standard", STANDARDS, "the TV standard (default: ntsc)", &rig->given.standard, 0},
        {"input", "FILE", "the signal: any video or sound file (default: a test signal)",
         &rig->given.input, 0},
        {"captions", "FILE", "put an SCC file's captions on an NTSC signal", &rig->given.captions,
         0},
        {"teletext", "FILE", "put a T42 file's teletext on a PAL signal", &rig->given.teletext, 0},
        {"keys", "FILE", "press the remote control's keys that a file or FIFO names (vm and serve)",
         &rig->given.keys, 0},
        {"tv-out", "FILE", "record the TV output: .y4m, .mkv, .mp4, .wav...; - is Y4M",
         &rig->given.tv_out, 0},
        {"screenshot", "FILE", "save the last TV frame: .png, .jpg, .y4m...",
         &rig->given.screenshot, 0},
        {"fault", "SPEC...", "make the card fail, as in dma-write-error@3; help lists the kinds",
         rig->given.faults, 0},
        {"trace", "FILE", "write down what the driver and the card do; - is standard error",
         &rig->given.trace, 0},
        {"trace-kinds", "LIST", "only some of reg,call,dma,irq,i2c,fault; or with i2c-line",
         &rig->given.trace_kinds, 0},
    };
    memcpy(rig->options, options, sizeof options);
    return rig->options;
}

static void print_log(void *opaque, const char *text)
{
    (void)opaque;
    cli_say("card: %s", text);
}

bool cli_rig_spare_inputs(const struct cli_rig *rig, const char *path, struct vpvr_error *error)
{
    return vpvr_check_distinct(rig->given.input, path, error) &&
           vpvr_check_distinct(rig->given.keys, path, error) &&
           vpvr_check_distinct(rig->given.captions, path, error) &&
           vpvr_check_distinct(rig->given.teletext, path, error);
}

static void check_vbi_usage(const struct cli_rig *rig)
{
    if (rig->given.captions && rig->given.teletext)
        cli_wrong_usage("give --captions for NTSC or --teletext for PAL, not both");
    if (rig->given.captions && rig->standard != VPVR_STANDARD_NTSC)
        cli_wrong_usage("--captions needs --standard ntsc; PAL carries --teletext");
    if (rig->given.teletext && rig->standard != VPVR_STANDARD_PAL)
        cli_wrong_usage("--teletext needs --standard pal; NTSC carries --captions");
}

static bool open_input(struct cli_rig *rig, struct vpvr_error *error)
{
    rig->input = vpvr_input_open(rig->given.input, error);
    if (!rig->input || !vpvr_input_set_captions(rig->input, rig->given.captions, error) ||
        !vpvr_input_set_teletext(rig->input, rig->given.teletext, error))
        return false;
    const uint64_t ticks = vpvr_input_late_captions(rig->input) * vpvr_frame_ticks(rig->standard);
    if (ticks)
        cli_say("warning: %s has no captions in the signal's first %" PRIu64 " minutes",
                rig->given.captions, ticks / VPVR_PTS_RATE / 60);
    return true;
}

static bool open_keys(struct cli_rig *rig, struct vpvr_error *error)
{
    if (rig->given.keys)
        rig->keys = cli_keys_open(rig->given.keys, error);
    return rig->keys || !rig->given.keys;
}

bool cli_rig_open(struct cli_rig *rig, struct vpvr_error *error)
{
    if (rig->given.board)
        rig->board = cli_choice("--board", rig->given.board, CLI_BOARDS);
    if (rig->given.standard)
        rig->standard = cli_choice("--standard", rig->given.standard, STANDARDS);
    check_vbi_usage(rig);
    if (rig->given.keys && !rig->sends_keys)
        cli_wrong_usage("--keys needs a guest to receive them, as in vpvr vm");

    const struct vpvr_card_settings settings = {
        .size = sizeof settings,
        .board = rig->board,
        .standard = rig->standard,
        .log = print_log,
    };
    if (!cli_rig_tv_open(rig, error))
        return false;
    rig->card =
        open_keys(rig, error) && open_input(rig, error) ? vpvr_card_new(&settings, error) : NULL;
    if (!rig->card || !cli_rig_debug_open(rig, error)) {
        vpvr_card_free(rig->card);
        cli_keys_close(rig->keys);
        vpvr_input_close(rig->input);
        cli_rig_tv_discard(rig);
        return false;
    }
    vpvr_card_set_signal(rig->card, vpvr_input_signal(rig->input));
    cli_rig_watch(rig, NULL, NULL);
    return true;
}

bool cli_rig_close(struct cli_rig *rig, struct vpvr_error *error)
{
    bool written = cli_rig_tv_close(rig, error);
    written &= cli_rig_debug_close(rig, written ? error : NULL);
    vpvr_card_free(rig->card);
    cli_keys_close(rig->keys);
    if (vpvr_input_problem(rig->input))
        cli_say("warning: %s", vpvr_input_problem(rig->input));
    vpvr_input_close(rig->input);
    return written;
}
