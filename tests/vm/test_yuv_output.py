# SPDX-License-Identifier: MIT
"""HM12 frames sent to /dev/video48 appear on the TV output where they were asked for."""

import collections
import concurrent.futures
import json
import os
import shlex

import numpy as np
import pytest
from guest import boot
from tools import ROOT, psnr

BLACK = 16
HEIGHTS = {"ntsc": 480, "pal": 576}

# Picture size, interlaced, source (None: all, by write) and window, which tells the case apart.
# Linux puts 16 black lines above a picture of fewer than 496.
CASES = {
    "ntsc": [
        (720, 480, True, None, (0, 0, 720, 480)),
        (720, 480, True, None, (100, 60, 360, 240)),
        (720, 480, False, None, (20, 10, 690, 400)),
        (720, 480, False, None, (500, 340, 200, 130)),
        (352, 240, False, None, (0, 0, 720, 478)),
        (720, 480, True, (100, 50, 400, 300), (60, 40, 400, 300)),
        (720, 480, True, (10, 4, 300, 200), (2, 20, 700, 440)),
        (720, 480, False, (200, 122, 160, 100), (40, 30, 640, 420)),
        (720, 480, False, (6, 30, 700, 440), (300, 200, 400, 260)),
        (720, 576, True, (60, 90, 640, 480), (30, 300, 170, 126)),
    ],
    "pal": [
        (720, 576, True, None, (0, 0, 720, 576)),
        (720, 576, False, None, (90, 72, 540, 432)),
        (720, 480, True, None, (0, 2, 720, 574)),
        (720, 576, True, (120, 106, 480, 400), (400, 300, 300, 250)),
        (720, 576, False, (300, 200, 200, 150), (50, 50, 600, 500)),
        (352, 288, False, (16, 2, 320, 280), (200, 100, 320, 280)),
    ],
}


def texture(height):
    """Smooth noise in Y, Cb and Cr, nowhere black, as 4:2:0 planes 720 wide."""
    coarse = np.random.default_rng(height).integers(60, 220, (3, height // 16, 45), np.uint8)
    return [resized(plane, 720 // factor, height // factor)
            for plane, factor in zip(coarse, (1, 2, 2))]


def resized(plane, width, height, across=0.5):
    """By linear interpolation. A sample lies half-way down its cell, and so far across."""
    for size, site in (height, 0.5), (width, across):
        places = (np.arange(size) + site) * len(plane) / size - site
        plane = np.array([np.interp(places, np.arange(len(plane)), line) for line in plane.T])
    return plane.round().astype(np.uint8)


def hm12(y, cb, cr):
    rows = -(-len(y) // 32) * 32
    planes = (y, rows), (np.dstack([cb, cr]).reshape(len(cb), -1), rows // 2)
    return b"".join(np.pad(plane, ((0, height - len(plane)), (0, 0)))
                    .reshape(-1, 16, 45, 16).swapaxes(1, 2).tobytes() for plane, height in planes)


def watch(path):
    """The planes of each different TV frame, listed by the rectangle that is not black."""
    seen, last = collections.defaultdict(list), None
    with open(path, "rb") as tv:
        height = int(tv.readline().split()[2][1:])
        while tv.readline():
            frame = tv.read(2 * 720 * height)
            pixels = np.frombuffer(frame, np.uint8)
            y = pixels[:720 * height].reshape(height, 720)
            if frame != last and y.max() > BLACK:
                rows, columns = (np.flatnonzero(y.max(axis) > BLACK) for axis in (1, 0))
                window = columns[0], rows[0], len(columns), len(rows)
                seen[window].append((y, *pixels[720 * height:].reshape(2, height, 360)))
            elif y.max() > BLACK:
                path.with_name("seen-{}-{}-{}-{}".format(*window)).touch()
            last = frame
    return seen


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    done = {}
    for standard, cases in CASES.items():
        directory = tmp_path_factory.mktemp(standard)
        for height in {case[1] for case in cases}:
            (directory / f"{height}.hm12").write_bytes(hm12(*texture(height)))
        script = json.dumps([[f"{case[1]}.hm12", *case] for case in cases])
        play = shlex.join(["/usr/bin/python3", "-IS", f"{ROOT}/tests/support/yuv_player.py", script])
        os.mkfifo(directory / "tv.y4m")
        with concurrent.futures.ThreadPoolExecutor() as pool:
            seen = pool.submit(watch, directory / "tv.y4m")
            # Held open, so that the watcher ends even if vpvr never opens it.
            with open(directory / "tv.y4m", "wb"):
                guest = boot(directory, {"play": play}, "--standard", standard, "--tv-out", "tv.y4m")
        guest.output("play")
        done[standard] = guest, seen.result()
    return done


@pytest.mark.parametrize("standard", CASES)
def test_nobody_complains(runs, standard):
    guest, _ = runs[standard]
    assert guest.remarks == [] and guest.driver_warnings() == []


@pytest.mark.parametrize("standard", CASES)
def test_full_screen_luma_is_exact(runs, standard):
    height = HEIGHTS[standard]
    wanted = texture(height)[0]
    assert any(np.array_equal(y, wanted) for y, _, _ in runs[standard][1][0, 0, 720, height])


@pytest.mark.parametrize("standard, case", [(s, case) for s in CASES for case in CASES[s]], ids=str)
def test_picture_fills_its_window(runs, standard, case):
    width, height, _, source, window = case
    left, top, across, down = source or (0, 0, width, height)
    x, y, w, h = window
    for plane, (whole, factor) in enumerate(zip(texture(height), (1, 2, 2))):
        part = whole[top // factor:(top + down) // factor, left // factor:(left + across) // factor]
        wanted = resized(part, w // factor, h, across=0.5 / factor)
        # Frames from before Linux has set the scaler may have the same outline.
        got = max((frame[plane][y:y + h, x // factor:(x + w) // factor]
                   for frame in runs[standard][1][window]), key=lambda got: psnr(got, wanted))
        fit = {(dx, dy): psnr(np.roll(got, (dy, dx), (0, 1))[2:-2, 2:-2], wanted[2:-2, 2:-2])
               for dx in range(-2, 3) for dy in range(-2, 3)}
        assert max(fit, key=fit.get) == (0, 0)
        # Linux's filters for a strong reduction blur, which the reference does not.
        assert psnr(got, wanted) > (25 if 2 * h < down else 34)
