# SPDX-License-Identifier: MIT
"""`vpvr hm12`, judged by libyuv, libv4lconvert and FFmpeg."""

import ctypes
import random
from pathlib import Path

import numpy as np
import pytest
from tools import ffmpeg, probe, refusal, vpvr
from v4lconvert import hm12_to_yuv420


def noise(length):
    return random.Random(length).randbytes(length)


def libyuv_detile(frame, width, height):
    library = ctypes.CDLL("libyuv.so.0")
    y, cb, cr = (ctypes.create_string_buffer(width * height // part) for part in (1, 4, 4))
    library.DetilePlane(frame, 720, y, width, width, height, 16)
    library.DetileSplitUVPlane(frame[720 * height:], 720, cb, width // 2, cr, width // 2,
                               width, height // 2, 16)
    return y.raw + cb.raw + cr.raw


def clip(name, source, frames):
    ffmpeg("-f", "lavfi", "-i", source, "-frames:v", frames, "-pix_fmt", "yuv420p", name)


def decoded(data, *options):
    done = vpvr("hm12", "decode", "-", "-o", "out.yuv", *options, input=data)
    return Path("out.yuv").read_bytes(), done.stderr.decode()


@pytest.mark.parametrize("width, height", [(720, 480), (720, 576), (352, 288), (16, 32)])
def test_equals_libyuv_and_libv4lconvert(width, height):
    frame = noise(1080 * height)
    pixels, said = decoded(frame, "--size", f"{width}x{height}")
    assert pixels == libyuv_detile(frame, width, height) and not said
    assert pixels == hm12_to_yuv420(frame, width, height)[0].tobytes()


@pytest.mark.parametrize("kind, width, height", [("i420", 2, 32), ("nv12", 718, 576),
                                                 ("nv12", 34, 64), ("y4m", 350, 96)])
def test_round_trip_keeps_every_frame(kind, width, height):
    area, size = width * height, f"{width}x{height}"
    black = b"\x10" * area + b"\x80" * (area // 2)
    frames = [black, black, noise(len(black)), black]
    if kind == "y4m":
        header = f"YUV4MPEG2 W{width} H{height} F5:1 Ib C420mpeg2\n".encode()
        data = b"FRAME\n".join([header, *frames])
    else:
        data = b"".join(frames)
    Path(f"in.{kind}").write_bytes(data)
    options = [] if kind == "y4m" else ["--size", size]
    tiled = vpvr("hm12", "encode", f"in.{kind}", "-o", "-", *options).stdout
    assert tiled.startswith(b"\x10" * 720 * height + b"\x80" * 360 * height)
    vpvr("hm12", "decode", "-", "-o", f"out.{kind}", "--size", size, input=tiled)
    back = Path(f"out.{kind}").read_bytes()
    assert back.split(b"\n", 1)[1] == data[len(header):] if kind == "y4m" else back == data


@pytest.mark.parametrize("height, frames", [(480, 6), (576, 5)])
def test_content_settles_a_length_that_fits_both(height, frames):
    clip("in.y4m", f"testsrc2=size=720x{height}", frames)
    vpvr("hm12", "encode", "in.y4m", "-o", "in.hm12")
    expected = ffmpeg("-i", "in.y4m", "-f", "rawvideo", "-")
    assert not vpvr("hm12", "decode", "in.hm12", "-o", "file.yuv").stderr
    assert Path("file.yuv").read_bytes() == expected
    assert decoded(Path("in.hm12").read_bytes()) == (expected, "")


def test_says_when_the_height_is_ambiguous():
    assert "ambiguous" in decoded(b"\x80" * 6 * 518400)[1]


def test_saves_a_short_last_frame():
    frame = noise(622080)
    pixels, said = decoded(frame + frame[:720 * 32], "--size", "720x576")
    assert "offset 622080" in said
    assert pixels[622080:] == pixels[:720 * 32] + b"\x10" * 720 * 544 + b"\x80" * 360 * 576


def test_scales_an_illegal_size_and_writes_pictures():
    clip("in.mkv", "color=red:size=100x50", 2)
    assert b"100x50 to 720x480" in vpvr("hm12", "encode", "in.mkv", "-o", "red.hm12").stderr
    vpvr("hm12", "decode", "red.hm12", "-o", "5%s-%02d.png")
    assert sorted(map(str, Path().glob("*.png"))) == ["5%s-01.png", "5%s-02.png"]
    Path("5%s-02.png").rename("red.png")
    rgb = np.frombuffer(ffmpeg("-i", "red.png", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"), "u1")
    assert np.allclose(rgb.reshape(-1, 3).mean(0), (255, 0, 0), atol=6)
    small = vpvr("hm12", "encode", "red.png", "-o", "-", "--size", "64x32").stdout
    vpvr("hm12", "decode", "-", "-o", "out.mkv", "--size", "64x32", input=small * 3)
    assert len(probe("out.mkv", "frames")) == 3


def test_refusals_leave_files_alone():
    Path("a.yuv").write_bytes(b"precious")
    Path("empty").touch()
    assert "also the input" in refusal("hm12", "decode", "a.yuv", "-o", "./a.yuv")
    assert "empty" in refusal("hm12", "decode", "empty", "-o", "a.yuv")
    assert "empty" in refusal("hm12", "encode", "empty", "-o", "a.yuv")
    assert "8 of 96 bytes" in refusal("hm12", "encode", "a.yuv", "-o", "b", "--size", "2x32")
    assert "--size" in refusal("hm12", "encode", "a.yuv", "-o", "b", status=2)
    assert "32" in refusal("hm12", "decode", "empty", "-o", "-", "--size", "720x240", status=2)
    assert Path("a.yuv").read_bytes() == b"precious" and not Path("b").exists()
