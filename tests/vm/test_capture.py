# SPDX-License-Identifier: MIT
"""Linux's ivtv driver finds the board and records from it."""

import re

import numpy as np
import pytest
from guest import boot, whole_pictures
from tools import ffmpeg, pitch, planes, probe, psnr, sound

TONE = 700
STANDARDS = {
    "ntsc": {"height": 480, "rate": "30000/1001", "sound_chip": "MSP4448G"},
    "pal": {"height": 576, "rate": "25/1", "sound_chip": "MSP4418G"},
}
# V4L2's number: the codec, the size of a pack and whether there are navigation packs.
STREAM_TYPES = {
    2: ("mpeg1video", 2048, False),
    3: ("mpeg2video", 2048, True),
    4: ("mpeg1video", 2324, False),
    5: ("mpeg2video", 2324, False),
}
STEPS = {
    "standard": "v4l2-ctl --get-standard",
    "first": "head -c 1400000 /dev/video0",
    "settings": """v4l2-ctl --set-fmt-video=width=480,height=320 \
        -c video_bitrate_mode=1,video_bitrate=2000000,video_b_frames=1,video_gop_size=8""",
    "second": "head -c 600000 /dev/video0",
    **{f"type{number}": f"v4l2-ctl -c stream_type={number}; head -c 300000 /dev/video0"
       for number in STREAM_TYPES},
}


@pytest.fixture(scope="module")
def guests(tmp_path_factory):
    booted = {}
    for standard, facts in STANDARDS.items():
        directory = tmp_path_factory.mktemp(standard)
        ffmpeg("-f", "lavfi", "-i", f"testsrc2=s=720x{facts['height']}:r={facts['rate']}",
               "-f", "lavfi", "-i", f"sine={TONE}:r=48000", "-t", 1, "-aspect", "4:3",
               "-c:v", "ffv1", "-c:a", "pcm_s16le", directory / "clip.mkv")
        booted[standard] = boot(directory, STEPS, "--standard", standard, "--input", "clip.mkv")
    return booted


@pytest.fixture(params=STANDARDS)
def standard(request):
    return request.param


@pytest.fixture
def guest(guests, standard):
    return guests[standard]


def test_linux_names_the_board_and_its_chips(guest, standard):
    for name in ["Initialized card: Hauppauge WinTV PVR-350", "tveeprom: Hauppauge model 48",
                 "saa7115 found", "saa712[79] found", STANDARDS[standard]["sound_chip"],
                 r"tda988\S+ found", "tuner-simple .* type set to", "Encoder revision",
                 "Decoder revision"]:
        assert re.search(name, guest.log), name
    assert standard.upper() in guest.text("standard")


def test_neither_side_complains(guest):
    assert guest.driver_warnings() == []
    assert guest.remarks == []


def test_capture_is_the_input(guest, standard):
    capture = whole_pictures(guest.output("first"))
    (video,) = probe(capture, select="v")
    assert (video["codec_name"], video["width"]) == ("mpeg2video", 720)
    assert video["height"] == STANDARDS[standard]["height"]
    assert video["r_frame_rate"] == STANDARDS[standard]["rate"]
    assert pitch(sound(capture, clean=False)[:, 0]) == pytest.approx(TONE, abs=5)

    # The clip loops, and the capture may begin anywhere in it. No frame may be lost.
    source, frames = planes(guest.directory / "clip.mkv"), planes(capture, clean=False)[:-3]
    start = np.argmax([psnr(frame, frames[0]) for frame in source])
    assert len(frames) > 20
    assert min(psnr(frame, source[(start + i) % len(source)])
               for i, frame in enumerate(frames)) > 32


def test_settings_show_in_a_second_capture(guest):
    guest.output("settings")
    capture = whole_pictures(guest.output("second"))
    (video,) = probe(capture, select="v")
    assert (video["width"], video["height"]) == (480, 320)

    frames = probe(capture, "frames", "v")
    types = "".join(frame["pict_type"] for frame in frames)
    assert "BB" not in types and "B" in types
    assert {len(gop) + 1 for gop in types.split("I")[2:-1]} == {8}

    numerator, denominator = map(int, video["r_frame_rate"].split("/"))
    bits = 8 * sum(int(frame["pkt_size"]) for frame in frames)
    assert bits / len(frames) * numerator / denominator == pytest.approx(2e6, rel=0.15)


@pytest.mark.parametrize("number", STREAM_TYPES)
def test_stream_types(guest, number):
    codec, pack, navigation = STREAM_TYPES[number]
    capture = guest.output(f"type{number}")
    data = capture.read_bytes()
    assert {data[at:at + 4] for at in range(0, len(data) - 4, pack)} == {b"\0\0\1\xba"}
    assert (data[0x400:0x404] == b"\0\0\1\xbf") == navigation

    whole = capture.with_suffix(".mpg")
    whole.write_bytes(data[:len(data) // pack * pack])
    assert [video["codec_name"] for video in probe(whole, select="v")] == [codec]
    assert pitch(sound(whole, clean=False)[:, 0]) == pytest.approx(TONE, abs=10)
