/* SPDX-License-Identifier: MIT */
/*
 * Prints the closed captions that Linux embedded in a recording.
 *
 *     cc captions.c $(pkg-config --cflags --libs vpvr) && ./a.out recording.mpg
 */
#include <inttypes.h>
#include <stdio.h>
#include <vpvr/recording.h>
#include <vpvr/subtitles.h>

#define TICKS_A_SECOND 90000.0

static void print_cue(void *file, const struct vpvr_cue *cue)
{
    fprintf(file, "%.2f to %.2f s: %s\n", (double)cue->start / TICKS_A_SECOND,
            (double)cue->end / TICKS_A_SECOND, cue->text);
}

static void print_warning(void *file, uint64_t offset, const char *text)
{
    fprintf(file, "at byte %" PRIu64 ": %s\n", offset, text);
}

int main(int argc, char **argv)
{
    struct vpvr_error error = {"usage: captions FILE"};
    struct vpvr_recording *recording =
        argc == 2 ? vpvr_recording_open(argv[1], print_warning, stderr, &error) : NULL;
    struct vpvr_subtitles *captions =
        recording ? vpvr_subtitles_for_captions(1, print_cue, stdout, &error) : NULL;

    bool ok = captions;
    const struct vpvr_recorded_vbi *frame;
    while (ok && (ok = vpvr_recording_next_vbi(recording, &frame, &error)) && frame)
        vpvr_subtitles_feed(captions, frame->time, frame->lines, frame->count);
    if (ok)
        vpvr_subtitles_finish(captions, vpvr_recording_time(recording));
    else
        fprintf(stderr, "%s\n", error.text);
    vpvr_subtitles_free(captions);
    vpvr_recording_close(recording);
    return !ok;
}
