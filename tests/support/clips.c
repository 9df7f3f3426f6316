/* SPDX-License-Identifier: MIT */
#include "clips.h"

#include <stdio.h>
#include <unistd.h>

#include "base/picture.h"
#include "test.h"

static char directory[] = "/tmp/vpvr-test-XXXXXX";

int enter_scratch_directory(void **state)
{
    (void)state;
    return mkdtemp(directory) ? chdir(directory) : -1;
}

int leave_scratch_directory(void **state)
{
    (void)state;
    shell("rm -r %s", directory);
    return 0;
}

VPVR_PRINTF(1, 0) static struct vpvr_buffer run(const char *format, va_list arguments)
{
    char *command;
    require(vasprintf(&command, format, arguments) >= 0);
    FILE *pipe = popen(command, "r");
    require(pipe);
    struct vpvr_buffer output = {0};
    uint8_t block[65536];
    for (size_t length; (length = fread(block, 1, sizeof block, pipe)) > 0;)
        vpvr_buffer_append(&output, block, length);
    if (pclose(pipe) != 0)
        fail_msg("failed: %s", command);
    free(command);
    return output;
}

void shell(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct vpvr_buffer output = run(format, arguments);
    va_end(arguments);
    vpvr_buffer_free(&output);
}

struct vpvr_buffer shell_output(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const struct vpvr_buffer output = run(format, arguments);
    va_end(arguments);
    return output;
}

struct clip clip_open(const char *path, enum vpvr_standard standard)
{
    struct vpvr_error error;
    const struct clip clip = {.input = vpvr_input_open(path, &error), .standard = standard};
    if (!clip.input)
        fail_msg("%s", error.text);
    return clip;
}

bool clip_read_frame(struct clip *clip)
{
    const uint64_t end = clip->ticks + vpvr_frame_ticks(clip->standard);
    int16_t audio[2 * VPVR_MAX_FRAME_AUDIO];
    struct vpvr_signal_frame frame = {
        .standard = clip->standard,
        .sound = audio,
        .sound_count = vpvr_ticks_to_audio(end) - vpvr_ticks_to_audio(clip->ticks),
    };
    const struct vpvr_signal *signal = vpvr_input_signal(clip->input);
    if (!signal->read(signal->opaque, &frame))
        return false;
    assert_int_equal(frame.picture.width, VPVR_TV_WIDTH);
    assert_int_equal(frame.picture.height, vpvr_tv_height(clip->standard));
    for (int32_t p = 0; p < 3; p++)
        for (int32_t row = 0; row < vpvr_plane_height(&frame.picture, p); row++)
            vpvr_buffer_append(&clip->pictures, vpvr_picture_row(&frame.picture, p, row),
                               vpvr_plane_width(&frame.picture, p));
    vpvr_buffer_append(&clip->audio, audio, frame.sound_count * 2 * sizeof *audio);
    clip->interlaced = frame.interlaced;
    clip->ticks = end;
    clip->frames++;
    return true;
}

struct clip clip_read_all(const char *path, enum vpvr_standard standard)
{
    struct clip clip = clip_open(path, standard);
    while (!vpvr_input_played_through(clip.input))
        require(clip_read_frame(&clip) && clip.frames <= 500);
    assert_int_equal(vpvr_input_frames(clip.input), clip.frames);
    return clip;
}

void clip_rewind(struct clip *clip)
{
    const struct vpvr_signal *signal = vpvr_input_signal(clip->input);
    signal->rewind(signal->opaque);
    clip->frames = clip->pictures.length = clip->audio.length = 0;
}

void clip_close(struct clip *clip)
{
    vpvr_input_close(clip->input);
    vpvr_buffer_free(&clip->pictures);
    vpvr_buffer_free(&clip->audio);
}
