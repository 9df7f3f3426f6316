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

struct clip {
    struct vpvr_input *input;
    enum vpvr_standard standard;
    uint64_t ticks;
    size_t frames;
    bool interlaced;             /* the last frame was */
    struct vpvr_buffer pictures; /* raw 4:2:0 */
    struct vpvr_buffer audio;
};

struct clip clip_open(const char *path, enum vpvr_standard standard);
bool clip_read_frame(struct clip *clip);
/* Opens a file and plays it through. */
struct clip clip_read_all(const char *path, enum vpvr_standard standard);
/* Rewinds, and forgets what was read. */
void clip_rewind(struct clip *clip);
void clip_close(struct clip *clip);

#endif
