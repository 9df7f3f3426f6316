#include "cli/rig_tv.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/output_file.h"
#include "chip/standard.h"
#include "media/movie.h"

/* A command that exits on wrong usage with its rig open must leave no empty files behind. */
static struct cli_rig *unfinished;

static void discard_unfinished(void)
{
    if (unfinished)
        cli_rig_tv_discard(unfinished);
}

void cli_rig_tv_discard(struct cli_rig *rig)
{
    vpvr_movie_discard(rig->tv.movie);
    vpvr_movie_discard(rig->tv.screenshot);
    rig->tv.movie = rig->tv.screenshot = NULL;
    unfinished = NULL;
}

bool cli_rig_check_input(const struct cli_rig *rig, const char *path, struct vpvr_error *error)
{
    return vpvr_check_distinct(path, rig->given.tv_out, error) &&
           vpvr_check_distinct(path, rig->given.screenshot, error) &&
           vpvr_check_distinct(path, cli_rig_trace_path(rig), error);
}

static bool check_apart(const char *one, const char *other, struct vpvr_error *error)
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

bool cli_rig_check_tv(const struct cli_rig *rig, const char *path, struct vpvr_error *error)
{
    return check_apart(path, rig->given.tv_out, error) &&
           check_apart(path, rig->given.screenshot, error);
}

bool cli_rig_check_output(const struct cli_rig *rig, const char *path, struct vpvr_error *error)
{
    return cli_rig_check_tv(rig, path, error) && check_apart(path, cli_rig_trace_path(rig), error);
}

static bool open_movie(struct vpvr_movie **movie, const char *path, struct vpvr_error *error)
{
    *movie = path ? vpvr_movie_open(path, error) : NULL;
    return *movie || !path;
}

bool cli_rig_tv_open(struct cli_rig *rig, struct vpvr_error *error)
{
    const char *tv_out = rig->given.tv_out, *screenshot = rig->given.screenshot;
    if (!tv_out && !screenshot)
        return true;
    if (rig->board != VPVR_BOARD_PVR350)
        cli_wrong_usage("cannot write %s: only the pvr350 has a TV output",
                        tv_out ? tv_out : screenshot);
    /* The first file exists by the time of the second check, which so sees through links. */
    if (!cli_rig_spare_inputs(rig, tv_out, error) ||
        !cli_rig_spare_inputs(rig, screenshot, error) ||
        !open_movie(&rig->tv.movie, tv_out, error) || !check_apart(tv_out, screenshot, error) ||
        !open_movie(&rig->tv.screenshot, screenshot, error)) {
        cli_rig_tv_discard(rig);
        return false;
    }
    unfinished = rig;
    atexit(discard_unfinished);
    return true;
}

static bool is_recording(const struct cli_rig *rig)
{
    return rig->tv.movie && !rig->tv_held && !rig->tv.failed;
}

static void show_frame(void *opaque, const struct vpvr_tv_frame *frame)
{
    struct cli_rig *rig = opaque;
    if (is_recording(rig)) {
        rig->tv.failed = !vpvr_movie_put(rig->tv.movie, frame, NULL);
        rig->tv.recorded++;
    }
    if (rig->tv.watcher)
        rig->tv.watcher(rig->tv.watcher_opaque, frame);
}

static bool is_ready(void *opaque)
{
    struct cli_rig *rig = opaque;
    return !is_recording(rig) || vpvr_movie_ready(rig->tv.movie);
}

void cli_rig_watch(struct cli_rig *rig, void (*show)(void *, const struct vpvr_tv_frame *),
                   void *opaque)
{
    const bool was_watched = rig->tv.watcher;
    rig->tv.watcher = show;
    rig->tv.watcher_opaque = opaque;
    /* A recording stays plugged in while watchers come and go. */
    if (rig->tv.movie && (show || was_watched))
        return;
    const struct vpvr_tv tv = {sizeof tv, rig, show_frame, is_ready};
    vpvr_card_set_tv(rig->card, show || rig->tv.movie ? &tv : NULL);
}

/* Any failure shows when the movie is closed. */
static void put_snapshot(struct cli_rig *rig, struct vpvr_movie *movie)
{
    static const int16_t silence[2 * VPVR_MAX_FRAME_SOUND];
    struct vpvr_tv_frame frame = *vpvr_card_snapshot(rig->card);
    frame.sound = silence;
    frame.sound_count = vpvr_ticks_to_sound(vpvr_frame_ticks(frame.standard));
    vpvr_movie_put(movie, &frame, NULL);
}

void cli_rig_take_screenshot(struct cli_rig *rig)
{
    if (rig->tv.screenshot && !rig->tv.screenshot_taken)
        put_snapshot(rig, rig->tv.screenshot);
    rig->tv.screenshot_taken = true;
}

bool cli_rig_tv_close(struct cli_rig *rig, struct vpvr_error *error)
{
    vpvr_card_set_tv(rig->card, NULL);
    const bool never_ran = rig->abandoned || vpvr_card_now(rig->card) == 0;
    if (never_ran && !rig->tv.recorded)
        cli_rig_tv_discard(rig);
    unfinished = NULL;

    bool written = true;
    if (rig->tv.movie) {
        if (!rig->tv.recorded) /* few formats allow a movie of no frames */
            put_snapshot(rig, rig->tv.movie);
        written = vpvr_movie_close(rig->tv.movie, error);
    }
    if (rig->tv.screenshot) {
        cli_rig_take_screenshot(rig);
        written &= vpvr_movie_close(rig->tv.screenshot, written ? error : NULL);
    }
    rig->tv.movie = rig->tv.screenshot = NULL;
    return written;
}
