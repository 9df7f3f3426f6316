# SPDX-License-Identifier: MIT
"""Seeded property tests of `vpvr play` on recordings with holes, joins, wraps and bad stamps."""

import collections
import json
import os
import pathlib
import random
import re
import wave

import numpy as np
import pytest
from tools import ffmpeg, vpvr

SECOND = 90000
SEED = int(os.environ.get("VPVR_TEST_SEED", 1))
ROUNDS = int(os.environ.get("VPVR_TEST_ROUNDS", 2))
RATES = {"ntsc": 30000 / 1001, "pal": 25}
Clip = collections.namedtuple("Clip", "data rate frames audio")
Packet = collections.namedtuple("Packet", "pack stream stamps")


def make(path, standard, frames, muxer="ffmpeg", audio_seconds=None, video_delay=0):
    """Small pictures, and a rising tone whose pitch tells the time."""
    rate = RATES[standard]
    seconds = frames / rate + video_delay if audio_seconds is None else audio_seconds
    sources = ["-itsoffset", video_delay, "-f", "lavfi", "-i",
               f"testsrc2=s=96x64:r={rate},trim=end_frame={frames}"]
    if seconds:
        sources += ["-f", "lavfi", "-i", f"aevalsrc='sin(2*PI*(500+500*t)*t)/2':s=48000:d={seconds}"]
    if muxer == "ffmpeg":
        ffmpeg(*sources, "-fps_mode", "passthrough", "-c:v", "mpeg2video", "-q:v", 2, "-g", 12,
               "-bf", 2, "-c:a", "mp2", "-ac", 2, "-b:a", "224k", "-f", "vob", path)
    else:
        ffmpeg(*sources, "-c:v", "rawvideo", "-c:a", "pcm_s16le", f"{path}.nut")
        vpvr("record", f"{path}.nut", "-o", path, "--standard", standard, "--size", "96x64",
             "--bitrate", "600k")
    return pathlib.Path(path).read_bytes()


def play(data, output="tv.wav"):
    """The left channel, or None, and the warnings. A small window saves time."""
    done = vpvr("play", "-", "-o", output, "--window", "96x64+0+0", input=bytes(data))
    if output != "tv.wav":
        return None, done.stderr.decode()
    with wave.open(output) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")[::2], done.stderr.decode()


def as_info_warns(data):
    found = json.loads(vpvr("info", "-", "--json", input=data).stdout)["damage"]
    return [f"vpvr: warning: standard input, offset {place['offset']}: {place['text']}"
            for place in found]


def frames_in(audio, rate):
    return round(len(audio) / 48000 * rate)


def tone_seconds(audio):
    blocks = audio[:len(audio) // 240 * 240].reshape(-1, 240)
    return np.count_nonzero(blocks.std(1) > 3000) / 200


def lag(audio, reference, at):
    """By how many seconds `audio` is late against the twentieth of a second at `at`."""
    start, reach = round(at * 48000), 9600
    piece = reference[start:start + 2400].astype(float)
    first = max(start - reach, 0)
    near = audio[first:start + 2400 + reach].astype(float)
    match = np.correlate(near, piece)
    assert match.max() > 0.7 * piece @ piece > 0
    return (first + match.argmax() - start) / 48000


def packets(data):
    """The audio and video packets: the offsets of their pack, and of their PTS and DTS."""
    at = pack = 0
    while at < len(data):
        code = data[at + 3]
        assert data[at:at + 3] == b"\0\0\1"
        if code == 0xBA:
            pack, at = at, at + 14 + (data[at + 13] & 7)
        elif code == 0xB9:
            at += 4
        else:
            if code in (0xC0, 0xE0):
                yield Packet(pack, code, [at + 9, at + 14][:max((data[at + 7] >> 6) - 1, 0)])
            at += 6 + int.from_bytes(data[at + 4:at + 6], "big")


def shift_field(data, at, size, pieces, ticks):
    """Adds to a 33-bit time that is stored in pieces, each a lowest bit and a width."""
    word = int.from_bytes(data[at:at + size], "big")
    time = 0
    for low, width in pieces:
        time = time << width | word >> low & (1 << width) - 1
    time += ticks
    for low, width in reversed(pieces):
        word = word & ~((1 << width) - 1 << low) | (time & (1 << width) - 1) << low
        time >>= width
    data[at:at + size] = word.to_bytes(size, "big")


def shifted(data, chosen, ticks, pts=True, scr=False):
    data = bytearray(data)
    for at in (at for packet in chosen for at in packet.stamps if pts):
        shift_field(data, at, 5, [(33, 3), (17, 15), (1, 15)], ticks)
    for at in {packet.pack for packet in chosen if scr}:
        shift_field(data, at + 4, 6, [(43, 3), (27, 15), (11, 15)], ticks)
    return data


@pytest.fixture(scope="module", params=["ntsc-ffmpeg", "pal-ffmpeg", "ntsc-vpvr", "pal-vpvr"])
def clip(request, tmp_path_factory):
    standard, muxer = request.param.split("-")
    folder = tmp_path_factory.mktemp("time")
    frames = round(5 * RATES[standard])
    data = make(folder / "a.mpg", standard, frames, muxer)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        audio, warnings = play(data)
    assert frames_in(audio, RATES[standard]) == frames and not warnings
    return Clip(data, RATES[standard], frames, audio)


@pytest.fixture
def chance(request):
    return random.Random(f"{SEED} {request.node.name}")


def test_a_hole_is_held_once(clip, chance):
    packs = len(clip.data) // 2048
    for longest in [packs // 8, packs * 11 // 20] * (ROUNDS // 2):
        count = chance.randint(longest * 3 // 4, longest)
        first = chance.randrange(packs // 10, packs * 3 // 4 - count)
        data = clip.data[:first * 2048] + clip.data[(first + count) * 2048:]
        audio, warnings = play(data)
        assert warnings and warnings.splitlines() == as_info_warns(data)
        assert frames_in(audio, clip.rate) == clip.frames, (first, count)
        assert abs(lag(audio, clip.audio, 4.7)) <= 0.021, (first, count)


def test_a_bad_stamp_moves_nothing(clip, chance):
    stamped = [packet for packet in packets(clip.data) if packet.stamps]
    for turn in range(ROUNDS):
        spoiled, data = [], clip.data
        for stream in (0xC0, 0xE0):
            own = [packet for packet in stamped if packet.stream == stream]
            for packet in [own[-(turn % 2)], chance.choice(own[4:-4])]:
                ticks = round(chance.choice([-1, 1]) * SECOND * 10 ** chance.uniform(-1.3, 4.6))
                data = shifted(data, [packet], ticks)
                spoiled.append((packet, ticks))
        assert np.array_equal(play(data)[0], clip.audio), spoiled


def test_wraps_steps_back_and_bad_scrs_move_nothing(clip, chance):
    every = list(packets(clip.data))
    for _ in range(ROUNDS // 2):
        wrap = -chance.randrange(SECOND, 4 * SECOND)
        step = -round(SECOND * 10 ** chance.uniform(-0.7, 3))
        at = chance.randrange(len(every) // 5, len(every) * 3 // 4)
        for name, data in {
            "wrap": shifted(clip.data, every, wrap, scr=True),
            "step": shifted(clip.data, every[at:], step, scr=chance.random() < 0.5),
            "scr": shifted(clip.data, [every[at]], chance.choice([-1, 1]) * step, False, True),
        }.items():
            assert np.array_equal(play(data)[0], clip.audio), (name, wrap, step, at)


def test_pictures_keep_their_places_around_a_hole_and_a_bad_stamp(chance):
    def pictures(data):
        play(data, "tv.y4m")
        return ffmpeg("-i", "tv.y4m", "-f", "framecrc", "-").splitlines()

    data = make("a.mpg", "pal", 60)
    video = [packet for packet in packets(data) if packet.stream == 0xE0 and packet.stamps]
    whole, spoiled = pictures(data), shifted(data, [chance.choice(video[2:6])], SECOND)
    assert pictures(spoiled) == whole
    first = len(data) // 2048 // 3 + chance.randrange(8)
    cut = pictures(spoiled[:first * 2048] + spoiled[(first + 12) * 2048:])
    assert cut != whole and cut[:20] == whole[:20] and cut[-10:] == whole[-10:]


@pytest.mark.parametrize("muxer", ["ffmpeg", "vpvr"])
@pytest.mark.parametrize("standard", RATES)
def test_joins_of_any_length_keep_their_sound(standard, muxer, chance):
    for _ in range(ROUNDS // 2):
        lengths = [chance.randint(1, 6), chance.randint(7, 29), chance.randint(30, 45)]
        clips = {frames: make("a.mpg", standard, frames, muxer) for frames in lengths}
        order = chance.sample(lengths * 2, 6) + [lengths[1]]
        audio, warnings = play(b"".join(clips[frames] for frames in order))
        seconds = sum(order) / RATES[standard]
        assert abs(len(audio) / 48000 - seconds) < 0.1 and not warnings, order
        assert tone_seconds(audio) > seconds - 0.012 * len(order), order
        # The last clip's audio is still in step with its pictures.
        alone = play(clips[order[-1]])[0]
        assert abs(lag(audio[-len(alone):], alone, 0.1)) <= 0.021, order


def test_joined_clips_whose_tracks_differ_in_length():
    long_audio = make("a.mpg", "pal", 10, audio_seconds=1)
    silent = make("a.mpg", "pal", 20, audio_seconds=0)
    early_audio = make("a.mpg", "pal", 10, video_delay=0.6)
    audio, _ = play(long_audio + silent + long_audio + early_audio)
    sounding = [tone_seconds(audio[round(start * 48000):round(end * 48000)])
                for start, end in [(0, 1), (1, 1.8), (1.8, 4)]]
    assert sounding == pytest.approx([1, 0, 2], abs=0.06)
    assert len(audio) / 48000 == pytest.approx(3.8, abs=0.1)


@pytest.mark.parametrize("standard,delay", [("ntsc", 0.2), ("pal", 1), ("ntsc", 12)])
def test_audio_before_the_first_picture_plays_over_black(standard, delay):
    data = make("a.mpg", standard, 10, video_delay=delay)
    audio, _ = play(data)
    seconds = delay + 10 / RATES[standard]
    assert abs(tone_seconds(audio) - seconds) < 0.04 and abs(len(audio) / 48000 - seconds) < 0.09
    if delay <= 1:
        play(data, "tv.y4m")
        frames = re.findall(rb"0x\w{8}", ffmpeg("-i", "tv.y4m", "-f", "framecrc", "-"))
        assert len(set(frames[:-10])) == 1 and len(set(frames)) == 11
