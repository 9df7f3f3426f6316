# SPDX-License-Identifier: MIT
"""`vpvr hm12 decode` on captures that have lost buffers, and on whole ones that look as if."""

import re

import numpy as np
import pytest
from tools import vpvr

BUFFER = 32768


def landscape(rng, height, width, spread):
    """Detail of every size, the coarsest strongest, as in a photograph."""
    across, down = np.meshgrid(np.fft.rfftfreq(width), np.fft.fftfreq(height))
    spectrum = np.exp(2j * np.pi * rng.random(across.shape)) / (np.hypot(across, down) + 0.004)**1.4
    plane = np.fft.irfft2(spectrum, (height, width))
    return ((plane - plane.mean()) / plane.std() * spread).astype(np.float32)


def scene(rng, height, frames, width=720):
    """A pan with noise, as luma and interleaved chroma."""
    luma = rng.uniform(70, 170) + landscape(rng, height, 720, rng.uniform(25, 55))
    colour = rng.choice([0, 6, 15])
    chroma = np.stack([128 + rng.normal(0, colour) + landscape(rng, height // 2, 360, colour)
                       for _ in range(2)], -1).reshape(-1, 720)
    grain = rng.standard_normal((2 * height, 720), np.float32) * rng.uniform(1, 6)
    speed = rng.integers(-12, 13, 2)
    for number in range(frames):
        down, across = number * speed
        planes = [np.roll(luma, (2 * down, 2 * across), (0, 1)),
                  np.roll(chroma, (down, 2 * across), (0, 1))]
        frame = np.vstack(planes) + np.roll(grain, rng.integers(grain.size))[:height * 3 // 2]
        frame[:height, width:], frame[height:, width:] = 16, 128
        yield frame.clip(16, 240).astype("u1")


def capture(frames):
    return np.array(frames, "u1").reshape(-1, 16, 45, 16).transpose(0, 2, 1, 3).tobytes()


def without(data, cuts):
    for offset, length in sorted(cuts, reverse=True):
        data = data[:offset] + data[offset + length:]
    return data


def decode(data, height, sized=True):
    """The frames, the numbers of those that were said to be lost, and all that was said."""
    size = ["--size", f"720x{height}"] * sized
    said = vpvr("hm12", "decode", "-", "-o", "out.nv12", *size, input=data).stderr.decode()
    runs = re.findall(r"frames? (\d+)(?: to (\d+))? (?:is|are) lost", said)
    lost = {n for first, last in runs for n in range(int(first), int(last or first) + 1)}
    return np.fromfile("out.nv12", "u1").reshape(-1, height * 3 // 2, 720), lost, said


def assert_recovers(frames, cuts, sized=True):
    size, height = frames[0].size, len(frames[0]) * 2 // 3
    hit = {n for at, length in cuts for n in range(at // size, (at + length - 1) // size + 1)}
    got, lost, said = decode(without(capture(frames), cuts), height, sized)
    assert lost == hit and len(got) == len(frames) and "short" not in said, said
    shown = np.vstack([np.full((height, 720), 16), np.full((height // 2, 720), 128)])
    for number, frame in enumerate(frames):
        shown = shown if number in hit else frame
        assert np.array_equal(got[number], shown), number
    return said


@pytest.mark.parametrize("seed, height, width", [(0, 480, 720), (1, 576, 720), (2, 288, 352),
                                                 (3, 256, 720), (4, 480, 704), (5, 192, 720)])
def test_random_losses_cost_only_their_frames(seed, height, width):
    rng = np.random.default_rng(seed)
    frames = [*scene(rng, height, 7, width), *scene(rng, height, 7, width)]
    buffers = 11 * frames[0].size // BUFFER
    for _ in range(4):
        places = rng.choice(buffers // 3, rng.integers(1, 4), replace=False)
        assert_recovers(frames, [(3 * at * BUFFER, rng.integers(1, 4) * BUFFER) for at in places])


PAL = 622080


@pytest.fixture(scope="module")
def pal():
    return list(scene(np.random.default_rng(10), 576, 10))


@pytest.mark.parametrize("cuts", [
    [(3 * PAL - 256, BUFFER)],  # only the last tile of one frame
    [(3 * PAL + 256 - BUFFER, BUFFER)],  # only the first tile of the next
    [(3 * PAL - BUFFER, BUFFER)],
    [(3 * PAL, BUFFER)],
    [(2 * PAL + 4096, 19 * BUFFER)],  # a frame and two tiles
    [(2 * PAL + 4096, 45 * BUFFER)],  # whole rows of tiles
    [(2 * PAL + 12 * BUFFER, 21504)],  # the part-filled buffer that ends the luma
    [(n * PAL + BUFFER, BUFFER) for n in range(2, 8)],
    [(8 * PAL + BUFFER, BUFFER)],
], ids=str)
def test_awkward_losses(pal, cuts):
    assert_recovers(pal, cuts)


def test_a_loss_at_the_start_does_not_hide_the_height(pal):
    said = assert_recovers(pal, [(BUFFER, 2 * BUFFER)], sized=False)
    assert said == ("vpvr: warning: standard input: frame 0 is lost, and replaced by black: "
                    "65536 bytes are missing after offset 0\n")


def test_black_and_snow_show_their_losses():
    rng = np.random.default_rng(0)
    grey = np.full((96, 720), 128)
    for luma in (lambda: np.full((192, 720), 16), lambda: rng.integers(16, 236, (192, 720))):
        assert_recovers([np.vstack([luma(), grey]) for _ in range(6)], [(14 * BUFFER, BUFFER)])


def odd_pictures(rng, height):
    """Pictures with no seams, or with edges that could pass for them."""
    lines = height * 3 // 2
    yield rng.integers(0, 256, (lines, 720))
    yield np.full((lines, 720), rng.integers(256))
    yield rng.integers(0, 256, (lines // 16, 45)).repeat(16, 0).repeat(16, 1)
    yield rng.integers(0, 256, (lines // 16, 1)).repeat(16, 0).repeat(720, 1)
    yield from scene(rng, height, 1)
    for _ in range(4):
        boxes = np.full((lines, 720), 128)
        for _ in range(rng.integers(1, 4)):
            top, bottom = np.sort(rng.choice(height // 16 + 1, 2, replace=False)) * 16
            left, right = rng.choice([0, 0, 112, 208]), rng.choice([720, 720, 608, 400])
            boxes[top:bottom, left:right] = rng.integers(16, 236)
            for part in range(2 * rng.integers(2)):
                boxes[height + top // 2:height + bottom // 2,
                      left + part:right:2] = rng.integers(16, 241)
        yield boxes


@pytest.mark.parametrize("height", [32, 96, 288, 480])
def test_whole_captures_are_never_accused(height):
    rng = np.random.default_rng(height)
    pictures = [picture.astype("u1") for picture in odd_pictures(rng, height)]
    frames = [pictures[i] for i in rng.permutation(len(pictures))
              for _ in range(rng.integers(1, 7))]
    got, _, said = decode(capture(frames), height)
    assert not said and np.array_equal(got, frames)


def test_no_resync_takes_the_frames_as_they_lie():
    whole = vpvr("record", "--stream-type", "hm12", "--duration", 0.2, "-o", "-").stdout
    cut = whole[:20 * BUFFER] + whole[21 * BUFFER:] + bytes(BUFFER)
    decode = "hm12", "decode", "-", "--size", "720x480", "-o", "-"
    assert b"is lost" in vpvr(*decode, input=cut).stderr
    y4m = vpvr(*decode, "--no-resync", input=cut).stdout
    assert vpvr("hm12", "encode", "-", "-o", "-", input=y4m).stdout == cut
