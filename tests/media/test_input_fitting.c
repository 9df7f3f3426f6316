/* SPDX-License-Identifier: MIT */
/* Size, rate and audio, with FFmpeg's own filters as the judge. */
#include "../support/clips.h"
#include "../support/test.h"

#define NTSC VPVR_STANDARD_NTSC
#define PAL VPVR_STANDARD_PAL
#define PAL_FRAME ((size_t)720 * 576 * 3 / 2)
#define TO_NTSC "fps=30000/1001,scale=720:480"
#define TO_PAL "fps=25,scale=720:576"
#define VIDEO(options) "-f lavfi -i testsrc2=s=160x120:" options " "
/* A beep of 0.1 s that starts half a second in. */
#define BEEP(length) "-f lavfi -i 'aevalsrc=0.5*sin(6283*t)*between(t\\,0.5\\,0.6):d=" length "' "

/* The mean difference between our pictures and FFmpeg's, of which there must be as many. */
static double difference(const struct clip *clip, const char *path, const char *filters)
{
    struct vpvr_buffer theirs = shell_output(
        FFMPEG "-i %s -vf '%s,format=yuv420p' -fps_mode passthrough -f rawvideo -", path, filters);
    if (clip->pictures.length != theirs.length)
        fail_msg("%s: %zu bytes, not %zu", path, clip->pictures.length, theirs.length);
    uint64_t sum = 0;
    for (size_t i = 0; i < theirs.length; i++)
        sum += abs(clip->pictures.data[i] - theirs.data[i]);
    vpvr_buffer_free(&theirs);
    return (double)sum / clip->pictures.length;
}

static void assert_beeps(const struct clip *clip, const double *times, size_t count, double slack)
{
    const int16_t *audio = (const int16_t *)clip->audio.data;
    size_t found = 0;
    double last_loud = -1;
    for (size_t i = 0; i < clip->audio.length / 4; i++) {
        const double time = (double)i / VPVR_SOUND_RATE;
        if (abs(audio[2 * i]) < 4000)
            continue;
        if (time - last_loud > 0.05) {
            require(found < count);
            assert_float_equal(time, times[found], slack);
            found++;
        }
        last_loud = time;
    }
    assert_int_equal(found, count);
}

static void pictures_equal_ffmpegs(void **state)
{
    (void)state;
    static const struct {
        const char *path, *recipe;
        enum vpvr_standard standard;
        const char *filters;
    } cases[] = {
        {"slow.mp4", VIDEO("r=20:d=1") "-pix_fmt yuv444p", NTSC, TO_NTSC},
        {"ties.mp4", VIDEO("r=20:d=1"), PAL, TO_PAL},
        {"fast.mkv", VIDEO("r=60:d=0.6") "-c:v ffv1 -pix_fmt yuv422p10", NTSC, TO_NTSC},
        {"double.nut", VIDEO("r=50:d=0.5") "-c:v rawvideo -pix_fmt rgb24", PAL, TO_PAL},
        {"film.avi", VIDEO("r=24000/1001:d=0.7") "-c:v mjpeg", NTSC, TO_NTSC ":out_range=tv"},
        {"uneven.mkv", VIDEO("r=25:d=0.4") "-vf setpts=N*N/2+N -fps_mode vfr", NTSC, TO_NTSC},
        {"bare.h264", VIDEO("r=25:d=0.5"), PAL, "scale=720:576"},
        {"same-rate.mkv", VIDEO("r=30000/1001:d=1"), NTSC, "scale=720:480"},
        {"same-rate.ts", VIDEO("r=25:d=1") "-bf 2", PAL, "scale=720:576"},
        {"same.y4m", VIDEO("r=30000/1001:d=0.3") "-s 720x480", NTSC, "null"},
        {"still.png", VIDEO("r=1:d=1") "-s 33x17", NTSC, "scale=720:480"},
    };
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        shell(FFMPEG "%s %s", cases[i].recipe, cases[i].path);
        struct clip clip = clip_read_all(cases[i].path, cases[i].standard);
        if (difference(&clip, cases[i].path, cases[i].filters) != 0)
            fail_msg("%s differs", cases[i].path);
        assert_false(clip.interlaced);
        assert_null(vpvr_input_problem(clip.input));
        assert_beeps(&clip, NULL, 0, 0);
        clip_close(&clip);
    }
}

static void fields_stay_apart_and_the_earlier_goes_on_top(void **state)
{
    (void)state;
    static const char *const orders[][2] = {
        {"tff", "scale=720:576:interl=1"},
        {"bff", "scale=720:576:interl=1,geq=p(X\\,if(lt(Y\\,H-1)\\,Y+1\\,Y-1)):i=n"},
    };
    for (size_t i = 0; i < VPVR_COUNT(orders); i++) {
        shell(FFMPEG VIDEO("r=50:d=0.08") "-vf interlace=%s fields.y4m", orders[i][0]);
        struct clip clip = clip_read_all("fields.y4m", PAL);
        assert_true(clip.interlaced);
        assert_true(difference(&clip, "fields.y4m", orders[i][1]) == 0);
        clip_close(&clip);
    }
}

static void hd_colours_become_bt601(void **state)
{
    (void)state;
    static const char *const matrices[][2] = {{"bt709", "bt709"}, {"bt2020", "bt2020nc"}};
    shell(FFMPEG "-f lavfi -i smptebars=s=720x576:d=0.04 sd.y4m");
    for (size_t i = 0; i < VPVR_COUNT(matrices); i++) {
        shell(FFMPEG "-i sd.y4m -vf colormatrix=bt601:%s -colorspace %s -c:v ffv1 hd.mkv",
              matrices[i][0], matrices[i][1]);
        struct clip clip = clip_read_all("hd.mkv", PAL);
        assert_true(difference(&clip, "sd.y4m", "null") < 0.5);
        assert_true(difference(&clip, "hd.mkv", "null") > 1);
        clip_close(&clip);
    }
}

static void untagged_hd_is_bt709(void **state)
{
    (void)state;
    static const struct {
        const char *options, *matrix;
    } cases[] = {
        {"-s 1280x544", "bt709"},
        {"-s 960x720", "bt709"},
        {"-s 1024x576", "bt601"},
        {"-s 720x608", "bt601"},
        {"-s 1280x720 -colorspace smpte170m", "bt601"},
    };
    shell(FFMPEG "-f lavfi -i color=0x20c040:s=720x576:d=0.04 green.y4m");
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        shell(FFMPEG "-i green.y4m -vf %s,setparams=colorspace=unknown %s -c:v ffv1 hd.mkv",
              strcmp(cases[i].matrix, "bt709") == 0 ? "colormatrix=bt601:bt709" : "null",
              cases[i].options);
        struct clip clip = clip_read_all("hd.mkv", PAL);
        assert_true(difference(&clip, "green.y4m", "null") < 1);
        assert_null(vpvr_input_problem(clip.input));
        clip_close(&clip);
    }
}

static void hdr_is_told_of(void **state)
{
    (void)state;
    static const char *const curves[] = {"smpte2084", "arib-std-b67", "bt2020-10"};
    for (size_t i = 0; i < VPVR_COUNT(curves); i++) {
        shell(FFMPEG VIDEO("d=0.04") "-vf setparams=color_trc=%s -color_trc %s -c:v ffv1 hdr.mkv",
              curves[i], curves[i]);
        struct clip clip = clip_read_all("hdr.mkv", PAL);
        const char *problem = vpvr_input_problem(clip.input);
        assert_int_equal(problem && strstr(problem, "HDR"), i < 2);
        clip_close(&clip);
    }
}

static void rotation_and_pixel_shape_are_followed(void **state)
{
    (void)state;
    shell(FFMPEG VIDEO("d=0.08") "-aspect 2 flat.mp4");
    for (int degrees = 0; degrees < 360; degrees += 90) {
        shell(FFMPEG "-display_rotation %d -i flat.mp4 -c copy turned.mp4 2>/dev/null || " FFMPEG
                     "-i flat.mp4 -c copy -metadata:s:v rotate=%d turned.mp4",
              degrees, degrees);
        struct clip clip = clip_read_all("turned.mp4", PAL);
        assert_true(difference(&clip, "turned.mp4", TO_PAL) < 1);
        assert_float_equal(vpvr_input_aspect(clip.input), (degrees % 180 ? 0.5 : 2), 0.001);
        clip_close(&clip);
    }
}

static void audio_equals_ffmpegs_whatever_the_cards_phase(void **state)
{
    (void)state;
    shell(FFMPEG VIDEO("d=1") "-f lavfi -i anoisesrc=r=44100:d=2:seed=1 -c:a flac noise.mkv");
    struct vpvr_buffer theirs = shell_output(FFMPEG "-i noise.mkv -ar 48000 -ac 2 -f s16le -");
    struct clip clip = clip_open("noise.mkv", NTSC);
    for (uint64_t phase = 0; phase < 5; phase++) {
        clip_rewind(&clip);
        clip.ticks = phase * vpvr_frame_ticks(NTSC);
        while (!vpvr_input_played_through(clip.input))
            require(clip_read_frame(&clip));
        assert_int_equal(clip.frames, 30);
        assert_memory_equal(clip.audio.data, theirs.data, clip.audio.length);
    }
    vpvr_buffer_free(&theirs);
    clip_close(&clip);
}

static void audio_follows_its_pts_in_every_pass(void **state)
{
    (void)state;
    static const struct {
        const char *recipe;
        double beep;
    } cases[] = {
        {VIDEO("d=1") "-itsoffset 0.25 " BEEP("0.7"), 0.75},
        {"-itsoffset 0.2 " VIDEO("d=1") BEEP("3") "-fps_mode passthrough", 0.3},
        {VIDEO("d=1") BEEP("0.7") "-af 'asetpts=PTS+gt(T\\,0.2)*0.3/TB'", 0.8},
    };
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        shell(FFMPEG "%s -c:v ffv1 -c:a pcm_s16le beep.mkv", cases[i].recipe);
        struct clip clip = clip_read_all("beep.mkv", PAL);
        assert_int_equal(clip.frames, 25);
        while (clip.frames < 50)
            require(clip_read_frame(&clip));
        assert_beeps(&clip, (double[]){cases[i].beep, cases[i].beep + 1}, 2, 0.002);
        assert_memory_equal(clip.pictures.data, clip.pictures.data + 25 * PAL_FRAME,
                            25 * PAL_FRAME);
        clip_close(&clip);
    }
}

static void joined_recordings_play_on_in_step(void **state)
{
    (void)state;
    static const char *const formats[] = {"mpegts", "vob"};
    for (size_t i = 0; i < VPVR_COUNT(formats); i++) {
        shell(FFMPEG VIDEO("d=1") BEEP("0.8") "-c:v mpeg2video -c:a mp2 -f %s a", formats[i]);
        shell(FFMPEG VIDEO("d=1") BEEP("1.2") "-c:v mpeg2video -c:a mp2 -s 320x240 -ar 32000 -ac 2 "
                                              "-output_ts_offset 20000 -f %s b",
              formats[i]);
        shell("cat a a b a > joined");
        struct clip clip = clip_read_all("joined", PAL);
        /* FFmpeg's decoder drops the picture that it holds when the size changes. */
        assert_in_range(clip.frames, 98, 100);
        const double lost = (100 - clip.frames) / 25.0;
        assert_beeps(&clip, (double[]){0.5, 1.5, 2.5 - lost / 2, 3.5 - lost}, 4, 0.01);
        clip_close(&clip);
    }
}

static void audio_keeps_its_place_after_a_long_pause(void **state)
{
    (void)state;
    shell(FFMPEG VIDEO("r=5:d=14") BEEP(
        "0.7") "-af 'asetpts=PTS+gt(T\\,0.2)*12/TB' -c:a mp2 -pes_payload_size 0 pause.ts");
    struct clip clip = clip_open("pause.ts", PAL);
    for (; !vpvr_input_played_through(clip.input); clip.pictures.length = 0)
        require(clip_read_frame(&clip));
    assert_beeps(&clip, (double[]){12.5}, 1, 0.01);
    clip_close(&clip);
}

static void audio_alone_sets_the_length_and_cover_art_is_not_video(void **state)
{
    (void)state;
    shell(FFMPEG BEEP("0.99") VIDEO("r=1:d=1") "-map 0 -map 1 -c:v png -disposition:v attached_pic "
                                               "song.flac");
    struct clip clip = clip_read_all("song.flac", PAL);
    assert_int_equal(clip.frames, 25);
    while (clip.frames < 50)
        require(clip_read_frame(&clip));
    assert_beeps(&clip, (double[]){0.5, 1.5}, 2, 0.002);
    assert_memory_equal(clip.pictures.data, clip.pictures.data + 1, 720 * 576 - 1);
    clip_close(&clip);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pictures_equal_ffmpegs),
        cmocka_unit_test(fields_stay_apart_and_the_earlier_goes_on_top),
        cmocka_unit_test(hd_colours_become_bt601),
        cmocka_unit_test(untagged_hd_is_bt709),
        cmocka_unit_test(hdr_is_told_of),
        cmocka_unit_test(rotation_and_pixel_shape_are_followed),
        cmocka_unit_test(audio_equals_ffmpegs_whatever_the_cards_phase),
        cmocka_unit_test(audio_follows_its_pts_in_every_pass),
        cmocka_unit_test(joined_recordings_play_on_in_step),
        cmocka_unit_test(audio_keeps_its_place_after_a_long_pause),
        cmocka_unit_test(audio_alone_sets_the_length_and_cover_art_is_not_video),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
