# SPDX-License-Identifier: MIT
"""Linux's driver plays to the card. All steps share one TV recording; counters tell them apart."""

import itertools

import numpy as np
import pytest
from counter import frame_numbers
from guest import boot
from tools import ffmpeg, planes, vpvr

STEER = """
frames() { v4l2-ctl -d 16 -C video_decoder_frame_count | tr -dc 0-9; }
reach() { for try in $(seq 200); do [ "$(frames)" -lt "$1" ] || return 0; done; return 1; }
"""


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    directory = tmp_path_factory.mktemp("playback")
    vpvr("record", "-o", directory / "all.mpg", "--duration", 40, "--bitrate", "2M", "--size", "352x240")
    ffmpeg("-i", directory / "all.mpg", "-ss", 10, "-t", 1, "-vf", "scale=720:480", "-q:v", 2,
           "-c:v", "mpeg2video", "-bf", 2, "-f", "vob", directory / "short.mpg")
    ffmpeg("-i", directory / "all.mpg", "-ss", 20, "-c", "copy", "-f", "vob", directory / "long.mpg")
    return boot(directory, {
        "short": "(cat short.mpg; head -c 131072 /dev/zero; v4l2-ctl -d 16 --decoder-cmd cmd=stop)"
                 " >/dev/video16",
        "steer": STEER + """
            cat long.mpg >/dev/video16 & reach 10
            v4l2-ctl -d 16 --decoder-cmd cmd=pause; sleep 0.2
            frames; echo; sleep 0.5; frames; echo; paused=$(frames)
            v4l2-ctl -d 16 --decoder-cmd cmd=resume; reach $((paused + 10))
            kill -STOP $!
            v4l2-ctl -d 16 --decoder-cmd cmd=stop,flags=stop_immediately
            sleep 0.3; kill -KILL $!; wait $! || true""",
        "passthrough": "ivtv-ctl --passthrough=1; sleep 1; ivtv-ctl --passthrough=0",
    }, "--tv-out", "tv.y4m")


@pytest.fixture(scope="module")
def tv(guest):
    frames = planes(guest.directory / "tv.y4m")
    (guest.directory / "tv.y4m").unlink()
    return frames, frame_numbers(frames)


def without_repeats(frames):
    """A picture repeats while the decoder waits for a slow guest."""
    return [frame for i, frame in enumerate(frames) if not i or not np.array_equal(frame, frames[i - 1])]


def test_written_stream_appears_whole(guest, tv):
    guest.output("short")
    frames, numbers = tv
    original = planes(guest.directory / "short.mpg")
    wanted = without_repeats(original)
    assert np.array_equal(without_repeats(frames[numbers.index(300):])[:len(wanted)], wanted)


def test_pause_resume_and_stop(guest, tv):
    before, after = guest.text("steer").split()[-2:]
    assert before == after
    numbers = tv[1]
    runs = [(number, len(list(run))) for number, run in itertools.groupby(numbers) if number > 500]
    assert np.all(np.diff([number for number, _ in runs]) == 1)
    assert max(length for _, length in runs[:-9]) >= 10
    assert runs[-1][0] < 1150 and runs[-1][1] >= 5


def test_passthrough_shows_the_input(guest, tv):
    guest.output("passthrough")
    assert [number for number, _ in itertools.groupby(tv[1]) if 0 <= number < 10] == list(range(10))


def test_nobody_complains(guest):
    assert guest.driver_warnings() == [] and guest.remarks == []
