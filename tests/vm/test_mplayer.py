# SPDX-License-Identifier: MIT
"""MPlayer records from the card and plays that recording to it, with the manual's command lines."""

import itertools

import pytest
from counter import frame_numbers
from guest import boot, whole_pictures
from tools import ffmpeg, pitch, planes, sound

MPLAYER = "mplayer -noconfig all -noconsolecontrols -nolirc -quiet"
SIZE = 400 * 1024
TONE = pytest.approx(1000, abs=10)


def numbers_in(path, clean=True):
    return frame_numbers(planes(path, filters="scale=192:96,format=yuv420p", clean=clean))


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    directory = tmp_path_factory.mktemp("mplayer")
    ffmpeg("-f", "lavfi", "-i", "color=s=ntsc:r=ntsc", "-f", "lavfi", "-i", "anullsrc=r=48000",
           "-t", 10, directory / "black.vob")
    return boot(directory, {
        # MPlayer takes a pause in the data for the end, and a busy host can cause one.
        "record": f"""
            for try in 1 2 3 4 5; do
                {MPLAYER} pvr:// -tv chanlist=us-bcast:width=720:height=480 \
                    -dumpstream -dumpfile recorded -endpos {SIZE}b
                [ $(wc -c <recorded) -lt {SIZE} ] || exit 0
            done; exit 1""",
        "play": f"{MPLAYER} -vo v4l2 -ao v4l2 -vc mpegpes -ac hwmpa -mc 0 -fixed-vo recorded black.vob",
    }, "--tv-out", "tv.nut")


@pytest.fixture(scope="module")
def recording(guest):
    guest.output("record")
    return whole_pictures(guest.directory / "recorded")


@pytest.fixture(scope="module")
def recorded(recording):
    """The cut may have taken the B pictures before the last picture, so the last three may skip."""
    return numbers_in(recording, clean=False)


def test_recording_has_every_frame_and_the_tone(recording, recorded):
    assert len(recorded) > 15 and recorded[:-3] == list(range(len(recorded) - 3))
    assert pitch(sound(recording, clean=False)[:, 0]) == TONE


def test_tv_shows_the_recording_to_its_end(guest, recorded):
    assert "(End of file)" in guest.text("play")
    numbers = numbers_in(guest.directory / "tv.nut")
    shown = [number for number, _ in itertools.groupby(numbers) if number >= 0]
    assert shown[:len(recorded) - 3] == recorded[:-3] and max(recorded) in shown


def test_tv_plays_the_tone(guest, recording):
    guest.output("play")
    heard, original = sound(guest.directory / "tv.nut"), sound(recording, clean=False)
    assert (abs(heard) > 1000).sum() > 0.8 * (abs(original) > 1000).sum()
    assert pitch(heard[:, 0]) == TONE


def test_nobody_complains(guest):
    assert guest.driver_warnings() == [] and guest.remarks == []
