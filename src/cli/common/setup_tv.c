/* SPDX-License-Identifier: MIT */
#include "cli/common/setup_private.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/output_file.h"
#include "chip/standard.h"
#include "media/output/writer.h"

/* For atexit(): cli_wrong_usage() may exit with these outputs open, and must leave no files. */
static struct cli_setup *unfinished;

static void discard_unfinished(void)
{
    if (unfinished)
        cli_setup_tv_discard(unfinished);
}

void cli_setup_tv_discard(struct cli_setup *setup)
{
    vpvr_writer_discard(setup->tv.writer);
    vpvr_writer_discard(setup->tv.screenshot);
    setup->tv.writer = setup->tv.screenshot = NULL;
    unfinished = NULL;
}

bool cli_setup_check_input(const struct cli_setup *setup, const char *path,
                           struct vpvr_error *error)
{
    return vpvr_check_distinct(path, setup->given.tv_out, error) &&
           vpvr_check_distinct(path, setup->given.screenshot, error) &&
           vpvr_check_distinct(path, cli_setup_trace_path(setup), error);
}

static bool check_distinct_outputs(const char *one, const char *other, struct vpvr_error *error)
{
    if (!one || !other)
        return true;
    struct stat first, second;
    const bool same_file = stat(one, &first) == 0 && stat(other, &second) == 0 &&
                           S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
                           first.st_ino == second.st_ino;
    if (same_file || strcmp(one, other) == 0)
        return vpvr_fail(error, "two outputs would go to %s; give each its own name",
                         strcmp(one, "-") == 0 ? "standard output" : one);
    return true;
}

bool cli_setup_check_tv(const struct cli_setup *setup, const char *path, struct vpvr_error *error)
{
    return check_distinct_outputs(path, setup->given.tv_out, error) &&
           check_distinct_outputs(path, setup->given.screenshot, error);
}

bool cli_setup_check_output(const struct cli_setup *setup, const char *path,
                            struct vpvr_error *error)
{
    return cli_setup_check_tv(setup, path, error) &&
           check_distinct_outputs(path, cli_setup_trace_path(setup), error);
}

static bool open_writer(struct vpvr_writer **writer, const char *path, struct vpvr_error *error)
{
    *writer = path ? vpvr_writer_open(path, error) : NULL;
    return *writer || !path;
}

bool cli_setup_tv_open(struct cli_setup *setup, struct vpvr_error *error)
{
    const char *tv_out = setup->given.tv_out, *screenshot = setup->given.screenshot;
    if (!tv_out && !screenshot)
        return true;
    if (setup->board != VPVR_BOARD_PVR350)
        cli_wrong_usage("cannot write %s: only the pvr350 has a TV output",
                        tv_out ? tv_out : screenshot);
    /* --tv-out is opened before the two are compared, so that stat() detects a link to it. */
    if (!cli_setup_protect_inputs(setup, tv_out, error) ||
        !cli_setup_protect_inputs(setup, screenshot, error) ||
        !open_writer(&setup->tv.writer, tv_out, error) ||
        !check_distinct_outputs(tv_out, screenshot, error) ||
        !open_writer(&setup->tv.screenshot, screenshot, error)) {
        cli_setup_tv_discard(setup);
        return false;
    }
    unfinished = setup;
    atexit(discard_unfinished);
    return true;
}

static bool is_recording(const struct cli_setup *setup)
{
    return setup->tv.writer && !setup->tv_paused && !setup->tv.failed;
}

static void show_frame(void *opaque, const struct vpvr_tv_frame *frame)
{
    struct cli_setup *setup = opaque;
    if (is_recording(setup)) {
        setup->tv.failed = !vpvr_writer_put(setup->tv.writer, frame, NULL);
        setup->tv.recorded++;
    }
    if (setup->tv.watcher)
        setup->tv.watcher(setup->tv.watcher_opaque, frame);
}

static bool is_ready(void *opaque)
{
    struct cli_setup *setup = opaque;
    return !is_recording(setup) || vpvr_writer_ready(setup->tv.writer);
}

void cli_setup_watch(struct cli_setup *setup, void (*show)(void *, const struct vpvr_tv_frame *),
                     void *opaque)
{
    setup->tv.watcher = show;
    setup->tv.watcher_opaque = opaque;
    const struct vpvr_tv tv = {sizeof tv, setup, show_frame, is_ready};
    vpvr_card_set_tv(setup->card, show || setup->tv.writer ? &tv : NULL);
}

/* Any failure shows when the writer is closed. */
static void put_snapshot(struct cli_setup *setup, struct vpvr_writer *writer)
{
    static const int16_t silence[2 * VPVR_MAX_FRAME_AUDIO];
    struct vpvr_tv_frame frame = *vpvr_card_snapshot(setup->card);
    frame.sound = silence;
    frame.sound_count = vpvr_ticks_to_audio(vpvr_frame_ticks(frame.standard));
    vpvr_writer_put(writer, &frame, NULL);
}

void cli_setup_take_screenshot(struct cli_setup *setup)
{
    if (setup->tv.screenshot && !setup->tv.screenshot_taken)
        put_snapshot(setup, setup->tv.screenshot);
    setup->tv.screenshot_taken = true;
}

bool cli_setup_tv_close(struct cli_setup *setup, struct vpvr_error *error)
{
    vpvr_card_set_tv(setup->card, NULL);
    const bool never_ran = setup->abandoned || vpvr_card_now(setup->card) == 0;
    if (never_ran && !setup->tv.recorded)
        cli_setup_tv_discard(setup);
    unfinished = NULL;

    bool written = true;
    if (setup->tv.writer) {
        if (!setup->tv.recorded) /* few formats allow a file of no frames */
            put_snapshot(setup, setup->tv.writer);
        written = vpvr_writer_close(setup->tv.writer, error);
    }
    if (setup->tv.screenshot) {
        cli_setup_take_screenshot(setup);
        written &= vpvr_writer_close(setup->tv.screenshot, written ? error : NULL);
    }
    setup->tv.writer = setup->tv.screenshot = NULL;
    return written;
}
