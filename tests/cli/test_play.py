# SPDX-License-Identifier: MIT
import os
import pathlib
import signal
import subprocess

import numpy as np
import pytest
from tools import VPVR, ffmpeg, pitch, planes, probe, psnr, refusal, sound, vpvr

NTSC, PAL = ("720x480", "30000/1001"), ("720x576", "25")
TONE = "sine=1000:r=48000:d=0.6"
INTERLACED = ("-flags", "+ilme+ildct", "-vf")


def make(path, *options, size=NTSC[0], rate=NTSC[1], frames=24, audio=None, filters="null"):
    """A program stream from FFmpeg, in which no two pictures are alike."""
    sources = ["-f", "lavfi", "-i", f"testsrc2=s={size}:r={rate},trim=end_frame={frames},{filters}"]
    if audio:
        sources += ["-f", "lavfi", "-i", audio]
    ffmpeg(*sources, "-c:v", "mpeg2video", "-q:v", 4, "-g", 6, "-bf", 2, "-c:a", "mp2", "-ac", 2,
           "-f", "vob", *options, path)
    return pathlib.Path(path)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return make(tmp_path_factory.mktemp("play") / "clip.mpg", audio=TONE)


@pytest.fixture(scope="module")
def pictures(clip):
    return planes(clip)


def play(path, *options):
    """The luma of each frame of the TV output. There must be no message."""
    assert vpvr("play", path, "-o", "tv.y4m", *options).stderr == b""
    return planes("tv.y4m")


def scaled(path, width, height):
    return planes(path, filters=f"scale={width}:{height},format=yuv420p")


def numbers(shown, pictures):
    """Which picture each frame equals, or -1."""
    known = {picture.tobytes(): number for number, picture in enumerate(pictures)}
    return [known.get(frame.tobytes(), -1) for frame in shown]


def rgb(path):
    video = probe(path)[0]
    data = ffmpeg("-i", path, "-f", "rawvideo", "-pix_fmt", "rgb24", "-")
    return np.frombuffer(data, np.uint8).reshape(-1, video["height"], video["width"], 3).astype(int)


def save_rgba(path, pixels):
    pathlib.Path("osd.raw").write_bytes(pixels.astype(np.uint8).tobytes())
    ffmpeg("-f", "rawvideo", "-pix_fmt", "rgba", "-s", f"{pixels.shape[1]}x{pixels.shape[0]}",
           "-i", "osd.raw", path)


@pytest.mark.parametrize("standard,options", [
    (NTSC, ()),
    (PAL, ("-bf", 0)),
    (NTSC, (*INTERLACED, "setfield=tff")),
    (NTSC, (*INTERLACED, "setfield=bff")),
    (PAL, (*INTERLACED, "setfield=tff")),
    (PAL, (*INTERLACED, "setfield=bff")),
    (NTSC, ("-c:v", "mpeg1video", "-f", "mpeg")),
    (PAL, ("-c:v", "mpeg1video", "-f", "mpeg")),
], ids=["ntsc", "pal-no-b", "ntsc-top", "ntsc-bottom", "pal-top", "pal-bottom", "ntsc-mpeg1",
        "pal-mpeg1"])
def test_each_picture_comes_once_with_ffmpegs_luma(standard, options):
    make("a.mpg", *options, size=standard[0], rate=standard[1], frames=14)
    assert numbers(play("a.mpg"), planes("a.mpg")) == list(range(14))
    for plane in "uv":
        assert psnr(planes("tv.y4m", plane), planes("a.mpg", plane, "format=yuv422p")) > 28


def test_a_recording_plays_back():
    vpvr("record", "-o", "a.mpg", "--duration", 1)
    assert numbers(play("a.mpg"), planes("a.mpg")) == list(range(30))


def test_pipes_give_the_same_bytes(clip):
    play(clip)
    piped = vpvr("play", "-", "-o", "-", input=clip.read_bytes())
    assert piped.stdout == pathlib.Path("tv.y4m").read_bytes()


def test_a_smaller_picture_fills_the_screen():
    make("a.mpg", "-c:v", "mpeg1video", "-f", "mpeg", size="352x288", rate=25, frames=6,
         filters="gblur=sigma=1")
    assert psnr(play("a.mpg"), scaled("a.mpg", 720, 576)) > 32


def test_the_standard_can_be_forced(clip):
    shown = play(clip, "--standard", "pal")
    assert shown.shape[1:] == (576, 720) and probe("tv.y4m")[0]["r_frame_rate"] == "25/1"


def test_a_truncated_stream_plays_as_far_as_it_goes(clip, pictures):
    data = clip.read_bytes()
    pathlib.Path("cut.mpg").write_bytes(data[:len(data) * 2 // 3 + 123])
    vpvr("play", "cut.mpg", "-o", "tv.y4m")
    shown, whole = numbers(planes("tv.y4m"), pictures), len(planes("cut.mpg", clean=False)) - 3
    assert whole > 8 and shown[:whole] == list(range(whole))


def test_a_damaged_stream_plays_on(clip, pictures):
    data = bytearray(clip.read_bytes())
    data[len(data) // 3:len(data) // 3 + 9000] = np.random.default_rng(1).bytes(9000)
    pathlib.Path("bad.mpg").write_bytes(data)
    vpvr("play", "bad.mpg", "-o", "tv.y4m")
    shown = numbers(planes("tv.y4m"), pictures)
    assert shown[:3] == [0, 1, 2] and shown[-6:] == list(range(18, 24))


def test_audio_is_in_step():
    make("a.mpg", frames=36, filters="drawbox=c=white:t=fill:enable='gte(n,20)'",
         audio="aevalsrc='gte(t,20*1.001/30)*sin(2000*PI*t)/2':d=1.1:s=44100")
    vpvr("play", "a.mpg", "-o", "tv.mkv")

    def audio_delay(path):
        video, audio = (float(probe(path, select=kind)[0]["start_time"]) for kind in "va")
        flash = video + np.argmax(planes(path).min((1, 2)) > 200) * 1.001 / 30
        return audio + np.argmax(abs(sound(path)[:, 0]) > 3000) / 48000 - flash

    assert abs(audio_delay("tv.mkv") - audio_delay("a.mpg")) < 0.005
    assert pitch(sound("tv.mkv")[36000:45600, 0]) == 1000


def test_audio_alone_plays():
    ffmpeg("-f", "lavfi", "-i", TONE, "-c:a", "mp2", "-ac", 2, "-f", "vob", "a.mpg")
    vpvr("play", "a.mpg", "-o", "tv.wav")
    heard = sound("tv.wav")
    assert abs(len(heard) - len(sound("a.mpg"))) < 3300 and pitch(heard[4800:14400, 0]) == 1000


def as_mplayer_sends(clip):
    """Pictures stamped in coded order, and each audio frame padded to the size of its samples."""
    def packet(stream, pts, data):
        stamp = 0x21_0001_0001 | pts >> 15 << 17 | (pts & 0x7FFF) << 1
        body = b"\x80\x80\5" + stamp.to_bytes(5, "big") + data
        return pts, bytes([0, 0, 1, stream]) + len(body).to_bytes(2, "big") + body

    packets = []
    for kind, form, stream, ticks, size in (("v", "mpeg2video", 0xE0, 3003, 0),
                                            ("a", "mp2", 0xC0, 2160, 4608)):
        data = ffmpeg("-i", clip, "-map", kind, "-c", "copy", "-f", form, "-")
        for number, frame in enumerate(probe(clip, "packets", kind)):
            length = int(frame["size"])
            packets.append(packet(stream, 9000 + number * ticks, data[:length].ljust(size, b"\0")))
            data = data[length:]
    pack_header = clip.read_bytes()[:14]
    pathlib.Path("sent.mpg").write_bytes(pack_header + b"".join(data for _, data in sorted(packets)))
    return "sent.mpg"


@pytest.mark.parametrize("gops", [(), ("-flags", "+cgop", "-sc_threshold", 10**9)], ids=["open", "closed"])
def test_stamps_in_coded_order_do_not_slow_the_pictures(gops):
    clip = make("a.mpg", *gops, audio=TONE)
    vpvr("play", as_mplayer_sends(clip), "-o", "tv.y4m")
    assert numbers(planes("tv.y4m"), planes(clip)) == list(range(24))


def test_audio_frames_padded_with_zeros_play(clip):
    vpvr("play", as_mplayer_sends(clip), "-o", "tv.wav")
    original = sound(clip)
    assert abs(sound("tv.wav")[:len(original)].astype(int) - original).max() <= 2


def test_ac3_plays_silent_with_a_warning():
    make("a.mpg", "-c:a", "ac3", audio=TONE)
    (warning,) = vpvr("play", "a.mpg", "-o", "tv.y4m").stderr.decode().splitlines()
    assert "warning" in warning and "AC-3" in warning
    assert numbers(planes("tv.y4m"), planes("a.mpg")) == list(range(24))


@pytest.mark.parametrize("source,width,height,x,y", [
    ("720x480", 180, 120, 500, 40), ("720x480", 360, 240, 180, 120), ("720x480", 600, 300, 0, 180),
    ("352x240", 540, 400, 90, 30)])
def test_window(source, width, height, x, y):
    make("a.mpg", size=source, frames=4, filters="gblur=sigma=2")
    shown = play("a.mpg", "--window", f"{width}x{height}+{x}+{y}").copy()
    inside = shown[:, y:y + height, x:x + width]
    assert psnr(inside, scaled("a.mpg", width, height)) > 32
    inside[:] = 16
    assert (shown == 16).all()


@pytest.mark.parametrize("name,translucent", [
    ("argb8888", True), ("indexed", True), ("565", False), ("ARGB1555", False), ("argb4444", False)])
def test_osd(name, translucent):
    make("a.mpg", frames=3, filters="drawbox=c=0x204060:t=fill")
    osd = np.zeros((100, 300, 4))
    osd[:, :100] = 255, 0, 0, 255
    osd[:, 100:200] = 0, 255, 0, 0
    osd[:, 200:] = 255, 255, 255, 160
    save_rgba("osd.png", osd)
    vpvr("play", "a.mpg", "-o", "tv.y4m", "--osd", "osd.png", "--osd-format", name)

    video, alpha = np.array([0x20, 0x40, 0x60]), 160 / 255 if translucent else 1
    wanted = {(50, 50): [255, 0, 0], (50, 150): video, (50, 250): video + (255 - video) * alpha,
              (50, 310): video, (110, 50): video}
    frames = rgb("tv.y4m")
    assert len(frames) == 3
    for (row, column), colour in wanted.items():
        assert abs(frames[:, row, column] - colour).max() < 8, (row, column)


def test_a_large_osd_shrinks_without_fringes():
    make("a.mpg", frames=1, filters="drawbox=c=black:t=fill")
    osd = np.full((720, 1440, 4), (0, 255, 0, 0))
    osd[361:, 721:] = 255, 255, 255, 255
    save_rgba("osd.png", osd)
    vpvr("play", "a.mpg", "-o", "tv.y4m", "--osd", "osd.png")
    (frame,) = rgb("tv.y4m")
    assert frame[184:356, 364:].min() > 245
    assert frame[:176].max() < 8 and frame[364:].max() < 8 and frame[:, :356].max() < 8
    assert abs(frame[..., 1] - frame[..., 0]).max() < 8


def test_stills_are_the_last_frame_with_its_osd(clip):
    save_rgba("osd.png", np.full((80, 80, 4), 200))
    shown = play(clip, "--osd", "osd.png")
    vpvr("play", clip, "--osd", "osd.png", "--screenshot", "last.y4m")
    assert np.array_equal(planes("last.y4m"), shown[-1:])
    vpvr("play", clip, "--osd", "osd.png", "-o", "a.png", "--screenshot", "b.png")
    assert np.array_equal(rgb("a.png"), rgb("b.png"))


@pytest.mark.parametrize("speed,repeats", [("0.5", 2), ("1/3", 3)])
def test_slow_speeds_repeat_each_picture(clip, pictures, speed, repeats):
    assert numbers(play(clip, "--speed", speed), pictures) == list(np.repeat(range(24), repeats))


@pytest.mark.parametrize("speed", [1.5, 2])
def test_fast_speeds_drop_pictures_evenly(clip, pictures, speed):
    shown = np.array(numbers(play(clip, "--speed", speed), pictures))
    assert abs(len(shown) - 24 / speed) <= 1 and shown.min() >= 0
    assert abs(shown - speed * np.arange(len(shown))).max() <= 1


def test_ctrl_c_leaves_a_whole_file_even_while_a_pipe_is_silent():
    data = make("a.mpg", "-q:v", 1, frames=150, audio=TONE).read_bytes()
    with subprocess.Popen([VPVR, "play", "-", "-o", "tv.y4m"], stdin=subprocess.PIPE) as player:
        player.stdin.write(data)  # returns once nearly all of it has been taken
        player.stdin.flush()
        player.send_signal(signal.SIGINT)
        assert player.wait(60) == 0
    shown = numbers(planes("tv.y4m"), planes("a.mpg"))
    assert shown and shown == list(range(len(shown)))


def test_unplayable_files_are_refused(clip):
    make("video.ts", "-f", "mpegts", frames=2)
    make("large.mpg", size="1280x720", frames=2)
    ffmpeg("-f", "lavfi", "-i", TONE, "-c:a", "ac3", "-f", "vob", "ac3.mpg")
    pathlib.Path("empty.mpg").touch()
    pathlib.Path("tv.y4m").write_text("older")
    before = sorted(os.listdir())
    for arguments, cause in [
        (["video.ts"], "vpvr record"), (["large.mpg"], "1280x720"), (["ac3.mpg"], "AC-3"),
        (["empty.mpg"], "is empty"), (["absent.mpg"], "No such file"), (["."], "directory"),
        ([clip, "--osd", "empty.mpg"], "is empty"), ([clip, "--osd", "tv.y4m"], "also the input"),
        (["tv.y4m"], "also the input"),
    ]:
        assert cause in refusal("play", *arguments, "-o", "tv.y4m")
    assert sorted(os.listdir()) == before and pathlib.Path("tv.y4m").read_text() == "older"


@pytest.mark.parametrize("options,name", [
    ("-pix_fmt yuv422p", "4:2:2"), ("-c:v libx264 -q:v -1", "H.264"), ("-c:v mpeg4", "MPEG-4"),
    ("-c:v libx265 -x265-params log-level=none", "HEVC"), ("-s 736x64", "736x64"),
    ("-s 64x592 -c:v mpeg1video", "64x592")])
def test_video_that_the_chip_cannot_play_is_named(options, name):
    good = make("good.mpg", size="64x64", rate=25, frames=4, audio=TONE).read_bytes()
    for audio, standard in [(TONE, NTSC), (None, PAL)]:
        bad = make("bad.mpg", *options.split(), size="64x64", rate=standard[1], audio=audio)
        assert name in refusal("play", bad, "-o", "tv.wav")
    said = vpvr("play", "-", "-o", "tv.wav", input=good + bad.read_bytes() + good).stderr.decode()
    assert any("warning: part of" in line and name in line for line in said.splitlines())


def test_video_of_an_unknown_kind_gives_a_warning():
    make("a.mpg", "-c:v", "ffv1", "-muxrate", "10M", "-bufsize", "1M", size="32x32", frames=4, audio=TONE)
    assert b"is not shown" in vpvr("play", "a.mpg", "-o", "tv.wav").stderr


@pytest.mark.parametrize("options,allowed", [
    ("--window 400x300+400+0", "720x480"), ("--window 0x0+0+0", "720x480"),
    ("--window 400x300", "WxH+X+Y"), ("--window 9x9+0+99999999999", "WxH+X+Y"),
    ("--speed 3", "1.5"), ("--speed 0", "1.5"), ("--speed nan", "1.5"), ("--speed fast", "1.5"),
    ("--osd a.png --osd-format cmyk", "rgb565"), ("--osd-format 565", "--osd"),
    ("--board pvr150", "pvr350"), ("--tv-out b.y4m", "once")])
def test_wrong_usage(clip, options, allowed):
    assert allowed in refusal("play", clip, "-o", "tv.y4m", *options.split(), status=2)
    assert not os.listdir()


def desktop(**variables):
    """An environment with no display but what the variables give."""
    kept = {name: value for name, value in os.environ.items()
            if "DISPLAY" not in name and not name.startswith("SDL_")}
    return kept | variables


def test_without_a_display_the_way_out_is_named(clip):
    assert "-o FILE" in refusal("play", clip, env=desktop())


@pytest.mark.parametrize("speaker", ["disk", "absent"])
def test_live_window(speaker):
    make("a.mpg", "-aspect", "16:9", frames=18, audio=TONE)
    if "built without SDL2" in refusal("play", "a.mpg", env=desktop()):
        pytest.skip("built without SDL2")
    done = vpvr("play", "a.mpg", env=desktop(
        SDL_VIDEODRIVER="dummy", SDL_VIDEO_DUMMY_SAVE_FRAMES="1", SDL_AUDIODRIVER=speaker,
        SDL_DISKAUDIOFILE="heard.raw"))

    frames = sorted(pathlib.Path().glob("SDL_window*.bmp"))
    assert len(frames) in (18, 19)  # the audio may outlast the last picture
    ffmpeg("-i", "a.mpg", "-vf", r"select=eq(n\,17),scale=853:480", "-frames:v", 1, "last.png")
    assert psnr(rgb(frames[-1]), rgb("last.png")) > 25
    if speaker == "disk":
        heard = np.fromfile("heard.raw", "<i2")[::2]
        assert abs(pitch(heard) - 1000) < 20 and np.count_nonzero(heard) > 25000
    else:
        assert b"without audio" in done.stderr


def test_wide_stream_gives_a_wide_file():
    vpvr("record", "-o", "wide.mpg", "--duration", 0.2, "--aspect", "16:9")
    vpvr("play", "wide.mpg", "-o", "wide.mkv")
    assert probe("wide.mkv", select="v")[0]["display_aspect_ratio"] == "16:9"


@pytest.mark.parametrize("window", ["540x360+90+60", "151x99+33+7"])
def test_bytes_depend_on_neither_the_vector_level_nor_the_cores(clip, window):
    save_rgba("osd.png", np.random.default_rng(1).integers(0, 256, (480, 720, 4)))

    def output(level, cores):
        vpvr("play", clip, "-o", "tv.y4m", "--window", window, "--osd", "osd.png",
             env={**os.environ, "VPVR_CPU": level},
             preexec_fn=lambda: os.sched_setaffinity(0, cores))
        return pathlib.Path("tv.y4m").read_bytes()

    cores = os.sched_getaffinity(0)
    plain = output("c", cores)
    assert len(plain) > 24 * 720 * 480 * 2
    assert [output("", cores) == plain, output("", {min(cores)}) == plain] == [True, True]
