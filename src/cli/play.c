/* SPDX-License-Identifier: MIT */
#include <vpvr/overlay.h>
#include <vpvr/playback.h>

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "base/error.h"
#include "chip/standard.h"
#include "cli/commands.h"
#include "cli/common/host.h"
#include "cli/common/interrupt.h"
#include "cli/common/progress.h"
#include "cli/play_live.h"
#include "media/input/alpha_picture.h"
#include "media/output/sdl_window.h"
#include "media/output/writer.h"

#define OSD_FORMATS "argb8888, rgb565, argb1555, argb4444 or indexed"

struct play_command {
    struct cli_host host;
    struct {
        const char *file, *output, *window, *osd, *osd_format, *speed;
    } given;
    struct vpvr_rectangle window;
    enum vpvr_osd_format osd_format;
    double speed;

    struct cli_stream stream;
    struct vpvr_playback *playback;
    struct vpvr_overlay *overlay;
};

static struct vpvr_rectangle parse_window(const char *text)
{
    static const char after[] = "x++"; /* what follows each of the four numbers */
    int32_t numbers[sizeof after];
    const char *next = text;
    for (size_t i = 0; i < sizeof after; i++) {
        char *end;
        const intmax_t number = strtoimax(next, &end, 10);
        if (!isdigit((unsigned char)*next) || number > INT32_MAX ||
            tolower((unsigned char)*end) != after[i])
            cli_wrong_usage("--window takes WxH+X+Y, such as 360x240+180+120, not '%s'", text);
        numbers[i] = (int32_t)number;
        next = end + 1;
    }
    return (struct vpvr_rectangle){numbers[2], numbers[3], numbers[0], numbers[1]};
}

static enum vpvr_osd_format parse_osd_format(const char *text)
{
    static const char *const names[][6] = {
        [VPVR_OSD_INDEXED] = {"indexed", "indexed8", "index8", "pal8", "palette", "8"},
        [VPVR_OSD_RGB565] = {"rgb565", "565", "rgb16", "16"},
        [VPVR_OSD_ARGB1555] = {"argb1555", "1555", "rgb555", "555"},
        [VPVR_OSD_ARGB1444] = {"argb4444", "4444", "argb1444", "1444", "rgb444", "444"},
        [VPVR_OSD_ARGB8888] = {"argb8888", "8888", "argb32", "argb", "32"},
    };
    for (size_t format = 0; format < VPVR_COUNT(names); format++)
        for (size_t i = 0; i < VPVR_COUNT(names[0]) && names[format][i]; i++)
            if (strcasecmp(text, names[format][i]) == 0)
                return (enum vpvr_osd_format)format;
    cli_wrong_usage("--osd-format takes " OSD_FORMATS ", not '%s'", text);
}

/* vpvr_playback_set_speed() checks the range. */
static double parse_speed(const char *text)
{
    char *end;
    double speed = strtod(text, &end);
    if (end != text && *end == '/')
        speed /= strtod(end + 1, &end);
    if (end == text || *end)
        cli_wrong_usage("--speed takes 1, 1.5, 2 or 1/n, such as 0.5 or 1/3, not '%s'", text);
    return speed;
}

static bool is_stdin(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static void parse_values(struct play_command *job)
{
    struct cli_setup *setup = &job->host.setup;
    if (setup->given.board && strcasecmp(setup->given.board, "pvr350") != 0)
        cli_wrong_usage("cannot play on '%s': only the pvr350 has a decoder", setup->given.board);
    if (job->given.output && setup->given.tv_out)
        cli_wrong_usage("give the output once: with -o or with --tv-out");
    if (job->given.osd_format && !job->given.osd)
        cli_wrong_usage("--osd-format needs --osd PICTURE");
    if (is_stdin(job->given.file) + is_stdin(job->given.osd) + is_stdin(setup->given.input) > 1)
        cli_wrong_usage("only one file can come from standard input");

    if (job->given.output)
        setup->given.tv_out = job->given.output;
    if (job->given.window)
        job->window = parse_window(job->given.window);
    job->osd_format =
        job->given.osd_format ? parse_osd_format(job->given.osd_format) : VPVR_OSD_ARGB8888;
    job->speed = job->given.speed ? parse_speed(job->given.speed) : 1;
}

static void parse(struct play_command *job, int argc, char **argv)
{
    const struct cli_option options[] = {
        {"output", "FILE", "video with audio, .y4m, or the last frame as .png; - is Y4M",
         &job->given.output, 'o'},
        {"window", "WxH+X+Y", "scale the video into this part of the TV screen", &job->given.window,
         0},
        {"osd", "PICTURE", "lay a picture with alpha over the video", &job->given.osd, 0},
        {"osd-format", "NAME", OSD_FORMATS " (default: the first)", &job->given.osd_format, 0},
        {"speed", "FACTOR", "1, 1.5, 2, or 1/n such as 0.5 or 1/3", &job->given.speed, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "play",
        .usage = "FILE [-o FILE] [OPTION...]",
        .about = "Plays an MPEG program stream through the virtual PVR-350, in the stream's own\n"
                 "TV standard unless --standard is given. FILE may be - or a pipe.\n"
                 "Without an output it opens a window, with these keys:\n\n" VPVR_SDL_KEYS,
        .example = "vpvr play holiday.mpg -o tv.mkv --window 480x320+120+40 --osd menu.png",
        .options = options,
        .card_options = cli_setup_options(&job->host.setup),
        .min_operands = 1,
        .max_operands = 1,
    };
    job->given.file = cli_parse(&syntax, argc, argv).values[0];
    parse_values(job);
}

static bool draw_osd(struct play_command *job, struct vpvr_error *error)
{
    const enum vpvr_standard standard = job->host.setup.standard;
    struct vpvr_alpha_picture picture = {0};
    if (!vpvr_alpha_picture_load(&picture, job->given.osd, VPVR_TV_WIDTH, vpvr_tv_height(standard),
                                 error))
        return false;
    const struct vpvr_rectangle area = {0, 0, picture.width, picture.height};
    job->overlay = vpvr_overlay_open(job->host.driver, standard, job->osd_format, error);
    const bool drawn =
        job->overlay && vpvr_overlay_draw(job->overlay, &area, picture.rgba, picture.stride, error);
    vpvr_alpha_picture_free(&picture);
    return drawn;
}

static bool play_to_files(struct play_command *job, struct vpvr_error *error)
{
    struct cli_setup *setup = &job->host.setup;
    const double frame_time = (double)vpvr_frame_ticks(setup->standard) / VPVR_PTS_RATE;
    struct cli_progress progress = {0};
    enum vpvr_playback_state state = VPVR_PLAYBACK_WAITING;
    uint64_t frames = 0;
    bool ok = true;
    while (ok && state != VPVR_PLAYBACK_ENDED && !cli_interrupted() && !cli_setup_failed(setup)) {
        /* A frame reaches the TV only as it ends, in the next call, so the last state decides. */
        setup->tv_paused = state != VPVR_PLAYBACK_PLAYING;
        frames += !setup->tv_paused;
        ok = vpvr_playback_next_frame(job->playback, &state, error);
        cli_progress_show(&progress, "played %.1f s", (double)frames * frame_time);
    }
    setup->tv_paused = true;
    cli_progress_clear(&progress);
    if (ok && !frames)
        return cli_interrupted()
                   ? vpvr_fail(error, "interrupted before the first frame")
                   : vpvr_fail(error, "%s has nothing that can be decoded", job->stream.name);
    return ok;
}

static bool play(struct play_command *job, struct vpvr_error *error)
{
    struct cli_setup *setup = &job->host.setup;
    const struct vpvr_probe *probe = &job->stream.probe;
    if (job->given.osd && !draw_osd(job, error))
        return false;
    if (probe->has_private_stream && !probe->has_mpeg_audio)
        cli_say("warning: %s plays silent: it has no MPEG audio, and the chip cannot play a "
                "private stream such as AC-3",
                job->stream.name);
    if (!setup->given.tv_out && !setup->given.screenshot)
        return cli_play_live(setup, &job->stream, job->playback, job->speed, error);
    if (setup->tv.writer && probe->sequence.mpeg2 &&
        probe->sequence.aspect_code == VPVR_ASPECT_16_9)
        vpvr_writer_mark_wide(setup->tv.writer);
    if (!play_to_files(job, error))
        return false;
    cli_setup_take_screenshot(setup); /* while the OSD is still up */
    return true;
}

static bool configure(struct play_command *job, struct vpvr_error *error)
{
    return (!job->given.window || vpvr_playback_set_window(job->playback, &job->window, error)) &&
           vpvr_playback_set_speed(job->playback, job->speed, error);
}

static int run_card(struct play_command *job)
{
    struct cli_setup *setup = &job->host.setup;
    struct vpvr_error error;
    setup->standard = job->stream.probe.standard;
    setup->tv_paused = true;
    if (!cli_host_open(&job->host, &error))
        return cli_report(&error);
    cli_catch_interrupts(NULL);

    job->playback = vpvr_playback_start(job->host.driver, setup->standard, cli_stream_read,
                                        &job->stream, &error);
    const bool refused = job->playback && !configure(job, &error);
    const bool played = job->playback && !refused && play(job, &error);
    if (played)
        cli_stream_warn(&job->stream);
    vpvr_overlay_close(job->overlay);
    vpvr_playback_free(job->playback);
    const int status = cli_host_close(&job->host, played, &error);
    return refused ? CLI_WRONG_USAGE : status;
}

int cli_play(int argc, char **argv)
{
    struct play_command job = {0};
    struct vpvr_error error;
    parse(&job, argc, argv);
    if (!cli_setup_check_input(&job.host.setup, job.given.file, &error) ||
        !cli_setup_check_input(&job.host.setup, job.given.osd, &error) ||
        !cli_stream_open(&job.stream, job.given.file, &error))
        return cli_report(&error);
    const int status = run_card(&job);
    cli_stream_close(&job.stream);
    return status;
}
