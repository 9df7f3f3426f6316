# SPDX-License-Identifier: MIT
"""--tv-out, --screenshot and a script's frames, as FFmpeg reads them."""

import os
import pathlib
import resource

import numpy as np
import pytest
from tools import ffmpeg, planes, probe, psnr, refusal, sound, vpvr

OSD = 0x1510000
SHOW = f"""
    load {OSD} osd.bin
    call OSD_SET_PIXEL_FORMAT 4
    call OSD_SET_OSD_COORDS 0x510000 720 480 0 0
    call OSD_SET_FLICKER_STATE 0
    call OSD_SET_STATE 1
"""


@pytest.fixture(autouse=True)
def osd_picture(in_empty_directory):
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=720x480", "-frames", 1, "-pix_fmt", "bgra",
           "-f", "rawvideo", "osd.bin")


def script(text, *options, run=vpvr, **more):
    return run("script", "-", *options, input=text.encode(), **more)


def files():
    return sorted(set(os.listdir()) - {"osd.bin"})


def rgb(path):
    data = ffmpeg("-i", f"file:{path}", "-pix_fmt", "rgb24", "-f", "rawvideo", "-")
    return np.frombuffer(data, np.uint8).reshape(480, 720, 3)


def bt601(path):
    y, cb, cr = (planes(path, plane)[-1].astype(float) for plane in "yuv")
    y = (y - 16) / 219
    cb, cr = ((np.repeat(plane, 2, axis=1) - 128) / 224 for plane in (cb, cr))
    red, blue = y + 1.402 * cr, y + 1.772 * cb
    green = (y - 0.299 * red - 0.114 * blue) / 0.587
    return np.clip(np.stack([red, green, blue], axis=2) * 255, 0, 255)


@pytest.mark.parametrize("standard, height, rate, second", [
    ("ntsc", 480, "30000/1001", 30), ("pal", 576, "25/1", 25),
])
def test_y4m_has_each_frame_in_the_standard(standard, height, rate, second):
    done = script("wait 1001ms", "--standard", standard, "--tv-out", "-", "--screenshot", "a.png")
    pathlib.Path("tv.y4m").write_bytes(done.stdout)
    (stream,) = probe("tv.y4m")
    assert (stream["width"], stream["height"], stream["r_frame_rate"]) == (720, height, rate)
    assert (stream["pix_fmt"], stream["display_aspect_ratio"]) == ("yuv422p", "4:3")
    assert len(planes("tv.y4m")) == second
    assert probe("a.png")[0]["height"] == height


def test_pictures_follow_bt601():
    names = ["%03d.png", "http:a b.BMP", "a.tiff"]
    frames = "".join(f"frame '{name}'\n" for name in names)
    script(SHOW + frames + "frame a.y4m", "--screenshot", "a.jpg")
    expected = bt601("a.y4m")
    assert expected.std() > 50
    os.rename("%03d.png", "a.png")
    for name in ["a.png", *names[1:]]:
        assert np.abs(rgb(name) - expected).max() <= 1, name
    assert psnr(rgb("a.jpg"), expected) > 38


def test_a_frame_is_whole_and_a_row_of_them_misses_none():
    start = "frame 0.y4m\nwait 25ms"  # into the second field of the third frame
    script(start + SHOW + "frame on.y4m\nframe 2.y4m\nframe 3.y4m\n"
           "wait 25ms\ncall OSD_SET_STATE 0\nframe off.y4m", "--tv-out", "tv.y4m",
           "--screenshot", "last.y4m")
    tv = planes("tv.y4m")
    lit = [(frame[0::2].std() > 20, frame[1::2].std() > 20) for frame in tv]
    assert [sum(map(int, fields)) for fields in lit] == [0, 0, 1, 2, 2, 2, 1, 0]
    assert np.array_equal(planes("on.y4m")[0], tv[3])
    assert np.all(planes("off.y4m") == 16) and np.all(planes("last.y4m") == 16)


@pytest.mark.parametrize("kind", ["mkv", "mp4", "mov", "avi", "nut", "mpg"])
def test_video_is_faithful_has_audio_and_repeats_exactly(kind):
    for name in "ab":
        script("wait 100ms" + SHOW + "wait 400.5ms", "--tv-out", f"{name}.{kind}",
               "--screenshot", "last.y4m")
    luma = planes(f"a.{kind}")
    assert len(luma) == 15 and np.all(luma[0] == 16)
    assert psnr(luma[-1], planes("last.y4m")[0]) > 42
    assert abs(len(sound(f"a.{kind}")) - 15 * 1601.6) < 2400  # codecs round up to their frames
    assert probe(f"a.{kind}", select="v")[0]["display_aspect_ratio"] == "4:3"
    assert pathlib.Path(f"a.{kind}").read_bytes() == pathlib.Path(f"b.{kind}").read_bytes()


@pytest.mark.parametrize("kind", ["wav", "flac", "mp3", "m4a"])
def test_audio_alone(kind):
    script("wait 1s", "--standard", "pal", "--tv-out", f"a.{kind}")
    assert [stream["codec_type"] for stream in probe(f"a.{kind}")] == ["audio"]
    assert 48000 <= len(sound(f"a.{kind}")) < 49200


def test_a_run_shorter_than_a_frame_still_gives_one():
    script(SHOW, "--tv-out", "a.mp4")
    assert len(planes("a.mp4")) == 1


@pytest.mark.parametrize("options, cause", [
    (["--tv-out", "a.what"], "kind of file"),
    (["--tv-out", "a"], "kind of file"),
    (["--tv-out", "a.m3u8"], "kind of file"),
    (["--tv-out", "a.h263"], "cannot write a.h263"),
    (["--tv-out", "a.y4m", "--screenshot", "missing/a.png"], "No such file"),
    (["--tv-out", "a.y4m", "--screenshot", "./a.y4m"], "two outputs"),
    (["--tv-out", "-"], "two outputs"),
    (["--tv-out", "a.y4m", "--input", "missing.mp4"], "missing.mp4"),
])
def test_bad_outputs_are_refused_before_anything_runs(options, cause):
    assert cause in script("save 0 4 ran\nread 0", *options, run=refusal)
    assert files() == []


def test_good_files_are_left_alone():
    ffmpeg("-f", "lavfi", "-i", "testsrc2=d=0.2", "old.mkv")
    before = pathlib.Path("old.mkv").read_bytes()
    assert "also the input" in script("", "--input", "old.mkv", "--tv-out", "./old.mkv", run=refusal)
    assert "also the input" in script("load 0 old.mkv", "--screenshot", "old.mkv", run=refusal)
    assert "two outputs" in refusal("record", "-o", "old.mkv", "--tv-out", "old.mkv")
    refusal("record", "-o", "a.mpg", "--gop", "many", "--tv-out", "old.mkv", status=2)
    refusal("record", "-o", "missing/a.mpg", "--screenshot", "old.mkv")
    assert files() == ["old.mkv"] and pathlib.Path("old.mkv").read_bytes() == before


@pytest.mark.parametrize("name", ["a.y4m", "a.avi"])
def test_a_full_disk_ends_the_command_and_keeps_both_files(name):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000000, 1000000))

    pathlib.Path(name).write_text("old")
    line = script(SHOW + "wait 1000000s", "--tv-out", name, run=refusal, preexec_fn=limit)
    old, part = files()
    assert "File too large" in line and part in line
    assert pathlib.Path(old).read_text() == "old" and os.path.getsize(part) == 1000000
