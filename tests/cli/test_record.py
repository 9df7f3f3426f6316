# SPDX-License-Identifier: MIT
import json
import os
import pathlib
import re
import resource

import numpy as np
import pytest
from counter import frame_numbers
from tools import ffmpeg, pitch, planes, probe, psnr, refusal, sound, vpvr


def picture_types(path):
    return "".join(frame["pict_type"] for frame in probe(path, "frames", "v"))


@pytest.mark.parametrize("standard,height,rate,frames", [
    ("ntsc", 480, "30000/1001", 60), ("pal", 576, "25/1", 50)])
def test_test_signal(standard, height, rate, frames):
    vpvr("record", "-o", "a.mpg", "--standard", standard, "--duration", 2)
    video, audio = probe("a.mpg")
    assert (video["codec_name"], video["width"], video["height"]) == ("mpeg2video", 720, height)
    assert (video["r_frame_rate"], video["field_order"]) == (rate, "tt")
    assert (audio["codec_name"], audio["sample_rate"], audio["bit_rate"]) == ("mp2", "48000", "224000")
    assert list(frame_numbers(planes("a.mpg"))) == list(range(frames))
    assert pitch(sound("a.mpg")[4800:52800, 0]) == 1000


def test_clip_is_recorded_once_through_in_step_and_the_same_each_time():
    flash = "geq=lum='if(between(T,1.99,2.5),235,lum(X,Y))':cb='cb(X,Y)':cr='cr(X,Y)'"
    ffmpeg("-f", "lavfi", "-i", f"testsrc2=s=180x120:r=30000/1001:d=3,{flash},scale=720:480",
           "-f", "lavfi", "-i", "aevalsrc='gte(t,2.002)*sin(6000*t)/2':d=3:s=44100",
           "-c:v", "rawvideo", "-pix_fmt", "yuv420p", "-c:a", "pcm_s16le", "in.nut")
    vpvr("record", "in.nut", "-o", "a.mpg")
    original, recorded = planes("in.nut"), planes("a.mpg")
    assert len(recorded) == len(original) and psnr(original, recorded) > 40

    video, audio = probe("a.mpg")
    flash_time = float(video["start_time"]) + np.argmax(recorded.min((1, 2)) > 200) * 1.001 / 30
    beep_time = float(audio["start_time"]) + np.argmax(abs(sound("a.mpg")[:, 0]) > 3000) / 48000
    assert abs(flash_time - beep_time) < 0.003

    on_one_core = vpvr("record", "in.nut", "-o", "-", preexec_fn=lambda: os.sched_setaffinity(
        0, [min(os.sched_getaffinity(0))]))
    assert on_one_core.stdout == pathlib.Path("a.mpg").read_bytes()


def test_settings_show_in_the_stream():
    vpvr("record", "-o", "a.mpg", "--duration", 0.8, "--size", "352x288", "--gop", 8, "--b-frames", 1,
         "--aspect", "16:9", "--audio-bitrate", "48k", "--bitrate", "1M", "--peak-bitrate", "1.5M")
    video, audio = probe("a.mpg")
    assert (video["width"], video["height"], video["display_aspect_ratio"]) == (352, 288, "16:9")
    assert video["side_data_list"][0]["max_bitrate"] == 1500000
    assert (audio["bit_rate"], audio["channels"]) == ("48000", 1)
    assert picture_types("a.mpg") == "IBPBPBPB" * 2 + "IBPBPBPP"


@pytest.mark.parametrize("size", ["2x2", "3x5", "719x479", "720x2", "2x480", "34x18"])
def test_odd_sizes(size):
    vpvr("record", "-o", "a.mpg", "--duration", 0.2, "--size", size)
    assert "{width}x{height}".format(**probe("a.mpg", select="v")[0]) == size
    assert len(picture_types("a.mpg")) == 6


def test_every_picture_has_a_time_and_arrives_before_it():
    vpvr("record", "-o", "a.mpg", "--duration", 3)
    data = pathlib.Path("a.mpg").read_bytes()
    packets = probe("a.mpg", "packets", "v")
    assert np.all(np.diff(sorted(p["pts"] for p in packets)) == 3003)
    assert np.all(np.diff([p["dts"] for p in packets]) == 3003)
    heads = [int.from_bytes(data[at + 4:at + 10], "big") for at in range(0, len(data), 2048)]
    clock = [(h >> 43 & 7) << 30 | (h >> 27 & 0x7FFF) << 15 | h >> 11 & 0x7FFF for h in heads]
    assert clock[0] == 0 and np.all(np.diff(clock) > 0)
    for packet, following in zip(packets, packets[1:]):
        assert clock[int(following["pos"]) // 2048 - 1] < packet["dts"]


@pytest.mark.parametrize("args,status,words", [
    (["nothing.mp4"], 1, "No such file"),
    (["--bitrate", "100M"], 2, "64k to 27M"),
    (["--bitrate", "fast"], 2, "such as 6M"),
    (["--bitrate", "6M", "--peak-bitrate", "2M"], 2, "peak"),
    (["--gop", "10", "--b-frames", "2"], 2, "multiple"),
    (["--size", "720x576"], 2, "720x480"),
    (["--audio-bitrate", "100k"], 2, "96k, 112k"),
    (["--standard", "secam"], 2, "ntsc|pal"),
    (["--duration", "-1"], 2, "above 0"),
    (["--stream-type", "hm12", "--size", "720x240"], 2, "multiple of 32"),
    (["--audio-mode", "mono", "--audio-bitrate", "384k"], 2, "192k for mono"),
    (["--temporal-filter", "32"], 2, "0 to 31"),
    (["two\nlines\x1b.mp4"], 1, "two?lines?.mp4"),
    (["--fault", "two\nlines"], 2, "two?lines"),
    (["--nonsense"], 2, "--nonsense"),
    (["old.mpg"], 1, "also the input"),
])
def test_bad_input_keeps_the_old_file(args, status, words):
    pathlib.Path("old.mpg").write_text("old")
    assert words in refusal("record", "-o", "old.mpg", *args, status=status)
    assert os.listdir() == ["old.mpg"] and pathlib.Path("old.mpg").read_text() == "old"


def test_full_disk_keeps_what_was_recorded():
    assert "No space left" in refusal("record", "-o", "/dev/full")
    line = refusal("record", "-o", "a.mpg",
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000)))
    assert "first 200000 bytes are in a.mpg" in line
    assert len(planes("a.mpg", clean=False)) > 1


def test_firmware_make():
    vpvr("firmware", "make", "lib/fw")
    assert {file.name: file.stat().st_size for file in pathlib.Path("lib/fw").iterdir()}.items() >= {
        "v4l-cx2341x-enc.fw": 376836, "v4l-cx2341x-dec.fw": 262144,
        "v4l-cx2341x-init.mpg": 155648}.items()


@pytest.mark.parametrize("board", ["pvr350", "pvr150"])
def test_raw_capture_is_exact(board):
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=720x576:r=25:d=0.4", "-f", "lavfi", "-i",
           "anoisesrc=d=0.4:r=48000", "-ac", 2, "-c:v", "rawvideo", "-pix_fmt", "yuv420p",
           "-c:a", "pcm_s16le", "in.nut")
    record = ["record", "in.nut", "-o", "-", "--standard", "pal", "--board", board, "--stream-type"]
    assert vpvr(*record, "pcm").stdout == sound("in.nut").tobytes()
    tiles = np.frombuffer(vpvr(*record, "hm12").stdout, np.uint8).reshape(10, 54, 45, 16, 16)
    assert tiles.swapaxes(2, 3).tobytes() == ffmpeg("-i", "in.nut", "-pix_fmt", "nv12", "-f", "rawvideo", "-")


@pytest.mark.parametrize("disc,setting,limit", [
    ("dvd", "--size 640x360", "720, 704 or 352 by 480"), ("dvd", "--size 720x240", "352x240"),
    ("dvd", "--bitrate 15M", "9.8 Mb/s"), ("dvd", "--peak-bitrate 10M", "9.8 Mb/s"),
    ("dvd", "--bitrate 9.8M --audio-bitrate 384k", "10.08 Mb/s"), ("dvd", "--gop 30", "at most 18"),
    ("dvd", "--gop 18 --standard pal", "at most 15"), ("dvd", "--sample-rate 32000", "48000 Hz"),
    ("dvd", "--aspect 1:1", "4:3 or 16:9"), ("vcd", "--size 320x240", "352x240"),
    ("vcd", "--bitrate 1500k", "1.15 Mb/s"), ("vcd", "--audio-bitrate 128k", "224 kb/s"),
    ("svcd", "--bitrate 3M", "2.6 Mb/s"), ("svcd", "--sample-rate 48000", "44100 Hz"),
    ("dvd", "--bitrate 9M --gop 18 --size 352x240", None), ("vcd", "--standard pal", None), ("svcd", "", None)])
def test_a_setting_that_no_disc_may_have_is_named(disc, setting, limit):
    said = vpvr("record", "-o", "a.mpg", "--duration", 0.1, "--stream-type", disc, *setting.split()).stderr
    assert said.count(b"\n") == bool(limit) and (limit or "") in said.decode()


@pytest.mark.parametrize("standard,frames", [("ntsc", 29), ("ntsc", 31), ("pal", 24), ("pal", 26)])
def test_vcd_is_constrained_and_info_counts_its_last_frame(standard, frames):
    seconds = frames * (0.04 if standard == "pal" else 1.001 / 30)
    vpvr("record", "-o", "a.mpg", "--duration", seconds, "--stream-type", "vcd", "--standard", standard)
    video = ffmpeg("-i", "a.mpg", "-an", "-c", "copy", "-f", "mpeg1video", "-")
    assert video[video.index(b"\0\0\1\xb3") + 11] & 4
    for picture in re.finditer(b"\0\0\1\0(.{5})", video, re.S):
        header = int.from_bytes(picture[1], "big")
        kind, forward, backward = header >> 27 & 7, header >> 7 & 7, header >> 3 & 7
        assert (kind < 2 or forward <= 4) and (kind < 3 or backward <= 4)
    assert json.loads(vpvr("info", "--json", "a.mpg").stdout)["seconds"] == pytest.approx(seconds, abs=0.002)


@pytest.mark.parametrize("size, rate", [("16x16", "27M"), ("64x64", "16M"), ("64x64", "11M"), ("96x64", "27M")])
def test_a_constant_rate_far_above_the_pictures_need(size, rate):
    vpvr("record", "-o", "a.mpg", "--duration", 2, "--size", size, "--cbr", "--bitrate", rate)
    assert len(picture_types("a.mpg")) == 60
