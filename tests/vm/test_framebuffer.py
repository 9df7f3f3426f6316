# SPDX-License-Identifier: MIT
"""Pixels written to /dev/fb0 through Linux's ivtvfb appear over the video."""

import pathlib
import shutil

import numpy as np
import pytest
from guest import boot

STEPS = {
    "load": "modprobe ivtvfb",
    "key": "v4l2-ctl -d /dev/video48 --set-fbuf chromakey=1",
    "draw": "/usr/bin/python3 -S draw_on_framebuffer.py",
}

# BT.601's Y, Cb and Cr. Each depth has them in another order, by which its frames are known.
RED, GREEN, BLUE = (81, 90, 240), (145, 54, 34), (41, 240, 110)
BARS = {8: (RED, GREEN, BLUE), 16: (GREEN, BLUE, RED), 32: (BLUE, RED, GREEN)}
BLACK = (16, 128, 128)
VIDEO = 128


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    directory = tmp_path_factory.mktemp("framebuffer")
    shutil.copy(pathlib.Path(__file__).with_name("draw_on_framebuffer.py"), directory)
    yield boot(directory, STEPS, "--tv-out", "tv.y4m")
    (directory / "tv.y4m").unlink()


def frames_from_last(path):
    with open(path, "rb") as file:
        header = len(file.readline())
    frames = np.memmap(path, np.uint8, "r", header).reshape(-1, len(b"FRAME\n") + 720 * 480 * 2)
    return frames[::-1, len(b"FRAME\n"):]


def expected_frame(bars):
    """Linux fits the video to the framebuffer's window."""
    picture = np.full((3, 480, 720), np.reshape(BLACK, (3, 1, 1)), np.int16)
    picture[:, 40:440, 40:680] = VIDEO
    for index, colour in enumerate(bars):
        left = 40 + 160 * index
        picture[:, 40:440, left:left + 160] = np.reshape(colour, (3, 1, 1))
    return np.concatenate([picture[0].ravel(), picture[1:, :, ::2].ravel()])


@pytest.mark.parametrize("depth", BARS)
def test_bars_lie_over_the_video(guest, depth):
    guest.output("key")
    guest.output("draw")
    wanted = expected_frame(BARS[depth])
    frames = frames_from_last(guest.directory / "tv.y4m")
    assert any(np.abs(frame - wanted).max() <= 1 for frame in frames)


def test_nobody_complains(guest):
    guest.output("load")
    assert guest.remarks == []
    assert guest.driver_warnings() == []
