/* SPDX-License-Identifier: MIT */
/* Opening, looping, pipes, bad files and the test signal. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../support/clips.h"
#include "../support/test.h"
#include "media/input/input.h"
#include "media/input/test_signal.h"

#define NTSC VPVR_STANDARD_NTSC
#define PAL VPVR_STANDARD_PAL
#define PAL_FRAME ((size_t)720 * 576 * 3 / 2)
#define COUNTED_FRAMES 20

static int32_t next_number(struct clip *clip)
{
    clip->pictures.length = 0;
    require(clip_read_frame(clip));
    return vpvr_test_signal_number(clip->pictures.data, 720, 720, vpvr_tv_height(clip->standard));
}

/* Makes counted.mpg: the test signal, small and coarsely coded. */
static int set_up(void **state)
{
    if (enter_scratch_directory(state) != 0)
        return -1;
    struct clip clip = clip_open(NULL, PAL);
    while (clip.frames < COUNTED_FRAMES)
        require(clip_read_frame(&clip));
    FILE *file = fopen("counted.yuv", "w");
    require(file && fwrite(clip.pictures.data, clip.pictures.length, 1, file) == 1);
    fclose(file);
    clip_close(&clip);
    shell(FFMPEG "-f rawvideo -s 720x576 -i counted.yuv -s 176x144 -q:v 20 -bf 2 counted.mpg");
    return 0;
}

static void test_signal_has_counter_motion_and_tone(void **state)
{
    (void)state;
    for (enum vpvr_standard standard = NTSC; standard <= PAL; standard++) {
        struct clip clip = clip_open(NULL, standard);
        const int32_t ten_seconds = standard == PAL ? 250 : 300;
        for (int32_t n = 0; n < ten_seconds + 5; n++) {
            assert_int_equal(vpvr_input_played_through(clip.input), n >= ten_seconds);
            assert_int_equal(next_number(&clip), n);
        }
        const int16_t *audio = (const int16_t *)clip.audio.data;
        for (size_t i = 0; i < clip.audio.length / 2; i++) {
            const size_t pair = i / 2;
            const double wave = sin(2 * M_PI * 1000 * pair / VPVR_SOUND_RATE);
            require(fabs(audio[i] - 32768 * pow(10, -12.0 / 20) * wave) < 1);
        }

        /* The two lines through the ball's middle mirror each other, but for its movement. */
        const uint8_t *middle = clip.pictures.data + vpvr_tv_height(standard) * 14 / 24 * 720;
        assert_true(clip.interlaced);
        assert_memory_not_equal(middle, middle - 720, 720);
        assert_int_equal(vpvr_test_signal_number(clip.pictures.data, 720, 720, 100), -1);
        clip_rewind(&clip);
        assert_int_equal(next_number(&clip), 0);
        clip_close(&clip);
    }
}

static void file_loops_and_rewinds(void **state)
{
    (void)state;
    struct clip clip = clip_open("counted.mpg", PAL);
    for (int32_t length = 0; length < 3 * COUNTED_FRAMES; length += 9) {
        clip_rewind(&clip);
        for (int32_t n = 0; n < length; n++) {
            assert_int_equal(vpvr_input_frames(clip.input), n);
            assert_int_equal(vpvr_input_played_through(clip.input), n >= COUNTED_FRAMES);
            assert_int_equal(next_number(&clip), n % COUNTED_FRAMES);
        }
    }
    assert_null(vpvr_input_problem(clip.input));
    clip_close(&clip);
}

static void change_of_standard_keeps_the_place(void **state)
{
    (void)state;
    struct clip clip = clip_open("counted.mpg", PAL);
    const struct vpvr_signal *signal = vpvr_input_signal(clip.input);
    signal->ready(signal->opaque, NTSC); /* frames made ahead for the wrong one are not used */
    for (int32_t n = 0; n < 8; n++)
        assert_int_equal(next_number(&clip), n);
    clip.standard = NTSC;
    int32_t last = 7;
    while (!vpvr_input_played_through(clip.input)) {
        const int32_t number = next_number(&clip);
        assert_in_range(number, last, last + 1);
        last = number;
    }
    assert_int_equal(last, COUNTED_FRAMES - 1);
    clip_close(&clip);
}

static void assert_refused(const char *path, const char *cause)
{
    struct vpvr_error error;
    assert_null(vpvr_input_open(path, &error));
    if (!strstr(error.text, cause) || !strstr(error.text, path))
        fail_msg("%s: %s", path, error.text);
}

static void bad_files_are_refused_with_their_cause(void **state)
{
    (void)state;
    shell("mkdir directory; : > empty.mp4; seq 9999 > notes.txt; seq 9999 > fake.png; "
          "echo 'YUV4MPEG2 W16 H16 F25:1' > header.y4m; cp counted.mpg secret; chmod 0 secret");
    assert_refused("missing.mp4", "No such file");
    assert_refused("directory", "is a directory");
    assert_refused("empty.mp4", "is empty");
    assert_refused("notes.txt", "is not a video");
    assert_refused("fake.png", "no frame");
    assert_refused("header.y4m", "no frame");
    if (geteuid() != 0)
        assert_refused("secret", "Permission denied");
}

static void names_are_only_names(void **state)
{
    (void)state;
    static const char *const names[] = {"pipe:0", "concat:a|b", "100%d.jpg", "a*?.jpg"};
    shell(FFMPEG "-i counted.mpg -frames 1 still.jpg");
    for (size_t i = 0; i < VPVR_COUNT(names); i++) {
        shell("cp still.jpg '%s'", names[i]);
        struct clip clip = clip_read_all(names[i], PAL);
        assert_int_equal(clip.frames, 1);
        assert_int_equal(next_number(&clip), 0);
        clip_close(&clip);
    }
}

static void playlist_reaches_files_but_no_server(void **state)
{
    (void)state;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    struct pollfd server = {socket(AF_INET, SOCK_STREAM, 0), POLLIN, 0};
    require(bind(server.fd, (struct sockaddr *)&address, size) == 0 && listen(server.fd, 4) == 0);
    require(getsockname(server.fd, (struct sockaddr *)&address, &size) == 0);
    shell(FFMPEG "-i counted.mpg -hls_time 9 local.m3u8; "
                 "sed 's,^local,http://127.0.0.1:%d/,' local.m3u8 > remote.m3u8",
          ntohs(address.sin_port));

    struct clip clip = clip_read_all("local.m3u8", PAL);
    assert_int_equal(clip.frames, COUNTED_FRAMES);
    clip_close(&clip);
    assert_refused("remote.m3u8", "is not a video");
    assert_int_equal(poll(&server, 1, 0), 0);
    close(server.fd);
}

static void damage_is_noted_and_passed(void **state)
{
    (void)state;
    shell(FFMPEG "-i counted.mpg -q:v 2 -g 4 damaged.ts; "
                 "dd if=/dev/zero of=damaged.ts bs=1000 seek=9 count=3 conv=notrunc status=none");
    struct clip clip = clip_read_all("damaged.ts", PAL);
    assert_int_equal(clip.frames, COUNTED_FRAMES);
    const uint8_t *last = clip.pictures.data + clip.pictures.length - PAL_FRAME;
    assert_int_equal(vpvr_test_signal_number(last, 720, 720, 576), COUNTED_FRAMES - 1);
    const char *problem = vpvr_input_problem(clip.input);
    require(problem && strstr(problem, "damaged data"));
    clip_close(&clip);
}

static void file_emptied_while_playing_ends_the_signal(void **state)
{
    (void)state;
    shell("cp counted.mpg shrinking.mpg");
    struct clip clip = clip_open("shrinking.mpg", PAL);
    require(truncate("shrinking.mpg", 0) == 0);
    while (clip_read_frame(&clip))
        require(clip.frames <= COUNTED_FRAMES);
    assert_true(vpvr_input_played_through(clip.input));
    assert_non_null(vpvr_input_problem(clip.input));
    clip_close(&clip);
}

static void pipe_plays_once_and_does_not_rewind(void **state)
{
    (void)state;
    shell("mkfifo once; exec >/dev/null; cat counted.mpg > once &");
    struct clip clip = clip_open("once", PAL);
    for (int32_t n = 0; n < COUNTED_FRAMES; n++) {
        clip_rewind(&clip);
        assert_false(vpvr_input_played_through(clip.input));
        assert_int_equal(next_number(&clip), n);
    }
    assert_true(vpvr_input_played_through(clip.input));
    assert_false(clip_read_frame(&clip));
    clip_rewind(&clip);
    assert_false(clip_read_frame(&clip));
    assert_true(vpvr_input_played_through(clip.input));
    clip_close(&clip);
}

static void *cancel(void *input)
{
    vpvr_input_cancel(input);
    return NULL;
}

static void stalled_pipe_can_be_closed_or_cancelled(void **state)
{
    (void)state;
    require(mkfifo("stalled", 0600) == 0);
    const int writer = open("stalled", O_RDWR);
    for (int cancelling = 0; cancelling < 2; cancelling++) {
        shell(FFMPEG "-i counted.mpg -frames 3 -s 64x64 -f yuv4mpegpipe stalled");
        struct clip clip = clip_open("stalled", PAL);
        const struct vpvr_signal *signal = vpvr_input_signal(clip.input);
        /* The third frame is made only once it is known whether a fourth follows. */
        assert_true(clip_read_frame(&clip));
        assert_true(clip_read_frame(&clip));
        assert_false(signal->ready(signal->opaque, PAL));
        if (cancelling) {
            pthread_t thread;
            require(pthread_create(&thread, NULL, cancel, clip.input) == 0);
            while (clip_read_frame(&clip))
                require(clip.frames <= 3);
            pthread_join(thread, NULL);
            assert_int_equal(clip.frames, 3);
            assert_null(vpvr_input_problem(clip.input));
        }
        clip_close(&clip);
    }
    close(writer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_signal_has_counter_motion_and_tone),
        cmocka_unit_test(file_loops_and_rewinds),
        cmocka_unit_test(change_of_standard_keeps_the_place),
        cmocka_unit_test(bad_files_are_refused_with_their_cause),
        cmocka_unit_test(names_are_only_names),
        cmocka_unit_test(playlist_reaches_files_but_no_server),
        cmocka_unit_test(damage_is_noted_and_passed),
        cmocka_unit_test(file_emptied_while_playing_ends_the_signal),
        cmocka_unit_test(pipe_plays_once_and_does_not_rewind),
        cmocka_unit_test(stalled_pipe_can_be_closed_or_cancelled),
    };
    return cmocka_run_group_tests(tests, set_up, leave_scratch_directory);
}
