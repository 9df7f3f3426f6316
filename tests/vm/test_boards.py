# SPDX-License-Identifier: MIT
"""The boards under Linux's drivers: controls, inputs, tuner, radio and remote control."""

import pathlib
import re
import shlex
import sys

import numpy
import pytest

from counter import frame_number
from guest import boot
from tools import refusal

WIDTH, HEIGHT = 720, 480
FRAME = WIDTH * HEIGHT * 3 // 2
SOUND = 19200
PRESS = shlex.join([sys.executable, str(pathlib.Path(__file__).with_name("press_keys.py"))])

# Linux's numbers for the keys, from linux/input-event-codes.h.
KEYS = {"ok": 352, "OK": 352, "volumeup": 115, "7": 519, "0x1e35": 207}


def capture(settings):
    """One frame and a little sound. Each is the first that its capture gives."""
    return f"""
        v4l2-ctl {settings} >&2
        dd if=/dev/video32 bs={FRAME} count=1 iflag=fullblock
        dd if=/dev/video24 bs={SOUND} count=1 iflag=fullblock
        v4l2-ctl -T"""


COMMON = {
    "plain": capture("--info"),
    "no_station": capture("-f 100"),
    "svideo": capture("-i 1"),
    "adjusted": capture("-i 2 -c brightness=148,saturation=32,volume=57000,balance=65535"),
}
MUTED = "-i 0 -f 175.25 -c brightness=128,saturation=64,contrast=32,hue=-128,"
REMOTE = {"keys": f"modprobe evdev; modprobe ir-kbd-i2c; {PRESS} keys.txt {' '.join(KEYS)}"}
RADIO = f"""
    exec 3</dev/radio0
    v4l2-ctl -d /dev/radio0 -f %s >&2
    dd if=/dev/video24 bs={SOUND} count=1 iflag=fullblock
    v4l2-ctl -d /dev/radio0 -T"""
STEPS = {
    "pvr350": {
        "plain": COMMON["plain"],
        "radio": RADIO % 100.1,
        "no_radio": RADIO % 99,
        **COMMON,
        "muted": capture(MUTED + "mute=1"),
        **REMOTE,
    },
    "pvr250": {"plain": COMMON["plain"], **REMOTE},
    # Linux gives this board's mute control to GPIO pins, and names none.
    "pvr150": {**COMMON, "muted": capture(MUTED + "volume=0"), **REMOTE},
}
ALL = pytest.mark.parametrize("board", STEPS)
BOTH_DIGITIZERS = pytest.mark.parametrize("board", ["pvr350", "pvr150"])


@pytest.fixture(scope="module")
def guests(tmp_path_factory):
    booted = {}

    def guest(board):
        if board not in booted:
            directory = tmp_path_factory.mktemp(board)
            (directory / "keys.txt").touch()
            booted[board] = boot(directory, STEPS[board], "--board", board, "--keys", "keys.txt")
        return booted[board]

    return guest


class Sample:
    def __init__(self, guest, step, picture=True):
        data = guest.output(step).read_bytes()
        if picture:
            pixels = numpy.frombuffer(data[:FRAME], numpy.uint8).astype(int)
            tiles = pixels[:WIDTH * HEIGHT].reshape(HEIGHT // 16, WIDTH // 16, 16, 16)
            self.luma = tiles.swapaxes(1, 2).reshape(HEIGHT, WIDTH)
            self.chroma = pixels[WIDTH * HEIGHT:] - 128
            data = data[FRAME:]
        self.sound = numpy.frombuffer(data[:SOUND], "<i2").reshape(-1, 2).astype(int)
        self.tuner = data[SOUND:].decode()
        self.strength = int(re.search(r"Signal strength.*: (\d+)%", self.tuner)[1])
        self.stereo = bool(re.search(r"Available subchannels.*stereo", self.tuner))

    def equals(self, other):
        return all((getattr(self, part) == getattr(other, part)).all()
                   for part in ("luma", "chroma", "sound"))


@pytest.mark.parametrize("board, chips", [
    ("pvr350", ["PVR-350", "saa7115 found", "saa7127 found", "MSP4448G"]),
    ("pvr250", ["PVR-250", "saa7115 found", "MSP4448G"]),
    ("pvr150", ["PVR-150", "cx25843", "wm8775 0-001b", "loaded v4l-cx25840.fw", "IR blaster"]),
])
def test_linux_finds_the_chips_and_nobody_complains(guests, board, chips):
    guest = guests(board)
    assert [chip for chip in chips if chip not in guest.log] == []
    # A capture that is being closed goes unread, and Linux says so if the host is busy.
    assert [line for line in guest.driver_warnings() if "fast enough" not in line and
            "buffers are full" not in line] == []
    assert "ir-kbd-i2c" not in guest.text("warnings")
    assert guest.remarks == []


@ALL
def test_a_capture_begins_with_the_signal(guests, board):
    plain = Sample(guests(board), "plain")
    assert frame_number(plain.luma) == 0
    assert abs(plain.sound[:48]).max() > 1000
    assert plain.equals(Sample(guests("pvr350"), "plain"))
    assert plain.strength == 100 and plain.stereo


@BOTH_DIGITIZERS
def test_between_stations_only_the_tuner_loses_the_signal(guests, board):
    snow = Sample(guests(board), "no_station")
    assert snow.luma.std() > 50 and not snow.chroma.any() and not snow.sound.any()
    assert abs(numpy.diff(snow.luma)).mean() > 50
    assert snow.strength == 0 and not snow.stereo
    assert Sample(guests(board), "svideo").equals(Sample(guests(board), "plain"))


@BOTH_DIGITIZERS
def test_brightness_saturation_volume_and_balance(guests, board):
    plain, adjusted = Sample(guests(board), "plain"), Sample(guests(board), "adjusted")
    assert (adjusted.luma == numpy.minimum(plain.luma + 20, 254)).all()
    assert abs(adjusted.chroma - plain.chroma / 2).max() <= 0.5
    left, right = 20 * numpy.log10(adjusted.sound.std(axis=0) / plain.sound.std(axis=0))
    assert left < -40
    assert right == pytest.approx({"pvr350": -4, "pvr150": -8}[board], abs=0.1)


@BOTH_DIGITIZERS
def test_contrast_hue_and_mute(guests, board):
    plain, muted = Sample(guests(board), "plain"), Sample(guests(board), "muted")
    assert abs((muted.luma - 128) - (plain.luma - 128) / 2).max() <= 0.5
    assert (muted.chroma == -plain.chroma).all()
    assert not muted.sound.any() and muted.strength == 100


def test_radio(guests):
    guest = guests("pvr350")
    station, between = (Sample(guest, step, picture=False) for step in ("radio", "no_radio"))
    assert (station.sound == Sample(guest, "plain").sound).all()
    assert station.strength > 0 and station.stereo
    assert not between.sound.any() and between.strength == 0 and not between.stereo


@ALL
def test_keys_arrive_as_input_events(guests, board):
    events = [tuple(map(int, line.split())) for line in guests(board).text("keys").splitlines()]
    assert events == [(code, down) for code in KEYS.values() for down in (1, 0)]


@pytest.mark.parametrize("line", ["okay", "0x1e80", "0x", "12", "ok\0", "ok" + 80 * " " + "x"])
def test_a_line_that_is_no_key_is_named(tmp_path, line):
    (tmp_path / "keys").write_text(f"# a comment\n\n play \r\n{line}\n")
    assert "keys:4: " in refusal("vm", "--keys", tmp_path / "keys", "--", "true", status=125)


def test_keys_need_a_file_and_a_guest(tmp_path):
    assert "cannot read" in refusal("vm", "--keys", tmp_path, "--", "true", status=125)
    assert "guest" in refusal("record", "--keys", "keys", "-o", tmp_path / "a.mpg", status=2)
