/* SPDX-License-Identifier: MIT */
/* Plays inputs as a card would, and runs the ffmpeg program in a directory of the test's own. */
#ifndef TESTS_SUPPORT_CLIPS_H
#define TESTS_SUPPORT_CLIPS_H

#include <vpvr/signal.h>

#include "base/buffer.h"
#include "base/util.h"
#include "chip/standard.h"

#define FFMPEG "ffmpeg -nostdin -y -v error "

/* A group's set-up and tear-down. */
int enter_scratch_directory(void **state);
int leave_scratch_directory(void **state);

/* The command must succeed. */
VPVR_PRINTF(1, 2) void shell(const char *format, ...);
VPVR_PRINTF(1, 2) struct vpvr_buffer shell_output(const char *format, ...);

struct take {
    struct vpvr_input *input;
    enum vpvr_standard standard;
    uint64_t ticks;
    size_t frames;
    bool interlaced;             /* the last frame was */
    struct vpvr_buffer pictures; /* raw 4:2:0 */
    struct vpvr_buffer audio;
};

struct take take_open(const char *path, enum vpvr_standard standard);
bool take_frame(struct take *take);
/* Opens a file and plays it through. */
struct take take_whole(const char *path, enum vpvr_standard standard);
/* Rewinds, and forgets what was taken. */
void take_rewind(struct take *take);
void take_close(struct take *take);

#endif
