#include "cli/rig.h"

#include "cli/rig_tv.h"

#define BOARDS "pvr350"
#define STANDARDS "ntsc|pal"

const struct cli_option *cli_rig_options(struct cli_rig *rig)
{
    const struct cli_option options[VPVR_COUNT(rig->options)] = {
        {"board", BOARDS, "the card (default: pvr350)", &rig->given.board, 0},
        {"standard", STANDARDS, "the TV standard (default: ntsc)", &rig->given.standard, 0},
        {"input", "FILE", "the signal: any video or sound file (default: a test signal)",
         &rig->given.input, 0},
        {"tv-out", "FILE", "record the TV output: .y4m, .mkv, .mp4, .wav...; - is Y4M",
         &rig->given.tv_out, 0},
        {"screenshot", "FILE", "save the last TV frame: .png, .jpg, .y4m...",
         &rig->given.screenshot, 0},
    };
    memcpy(rig->options, options, sizeof options);
    return rig->options;
}

static void print_log(void *opaque, const char *text)
{
    (void)opaque;
    cli_say("card: %s", text);
}

bool cli_rig_open(struct cli_rig *rig, struct vpvr_error *error)
{
    if (rig->given.board)
        rig->board = cli_choice("--board", rig->given.board, BOARDS);
    if (rig->given.standard)
        rig->standard = cli_choice("--standard", rig->given.standard, STANDARDS);

    const struct vpvr_card_settings settings = {
        .size = sizeof settings,
        .board = rig->board,
        .standard = rig->standard,
        .log = print_log,
    };
    if (!cli_rig_tv_open(rig, error))
        return false;
    rig->input = vpvr_input_open(rig->given.input, error);
    rig->card = rig->input ? vpvr_card_new(&settings, error) : NULL;
    if (!rig->card) {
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
    const bool written = cli_rig_tv_close(rig, error);
    vpvr_card_free(rig->card);
    if (vpvr_input_problem(rig->input))
        cli_say("warning: %s", vpvr_input_problem(rig->input));
    vpvr_input_close(rig->input);
    return written;
}
