# SPDX-License-Identifier: MIT
"""vpvr record embeds captions and teletext, and carries over those of a recording."""

import functools
import random
import re
from pathlib import Path

import pytest
import vbi
from counter import frame_numbers
from tools import planes, vpvr


@pytest.mark.parametrize("board", ["pvr350", "pvr150"])
@pytest.mark.parametrize("standard", ["ntsc", "pal"])
def test_each_picture_has_its_lines(tmp_path, board, standard):
    recording = tmp_path / "out.mpg"
    done = vpvr("record", "-o", recording, "--duration", 2, "--size", "352x240", "--board", board,
                *vbi.write_input(tmp_path, standard))
    assert done.stderr == b""
    numbers = frame_numbers(planes(recording))
    assert len(numbers) == {"ntsc": 60, "pal": 50}[standard]
    assert vbi.embedded(recording.read_bytes()) == [vbi.sent(standard, n) for n in numbers]


def test_other_stream_types_warn(tmp_path):
    done = vpvr("record", "-o", "-", "--duration", 0.2, "--stream-type", "ts",
                *vbi.write_input(tmp_path, "ntsc"))
    assert b"only --stream-type ps" in done.stderr
    assert done.stdout and b"itv0" not in done.stdout


def record_again(data, standard, *options, pipe=False):
    """The new recording's lines and picture numbers, and what was said."""
    Path("old.mpg").write_bytes(data)
    source = {"input": data} if pipe else {}
    said = vpvr("record", "-" if pipe else "old.mpg", "-o", "new.mpg", "--size", "352x240",
                "--standard", standard, *options, **source).stderr.decode()
    return vbi.embedded(Path("new.mpg").read_bytes()), frame_numbers(planes("new.mpg")), said


@functools.cache
def old_recording(standard, seconds=3, *options):
    return vpvr("record", "-o", "-", "--duration", seconds, "--size", "352x240", *options,
                *vbi.write_input(Path(), standard)).stdout


def without_vbi(seconds):
    return vpvr("record", "-o", "-", "--duration", seconds, "--size", "352x240", "--cbr",
                "--bitrate", "20M").stdout


def packs_of(data):
    return [b"\0\0\1\xba" + pack for pack in data.split(b"\0\0\1\xba")[1:]]


@pytest.mark.parametrize("standard, board, pipe", [
    ("ntsc", "pvr350", False), ("pal", "pvr150", False), ("pal", "pvr350", True)])
def test_joined_recordings_keep_their_lines(standard, board, pipe):
    old = old_recording(standard, 0.8) * 2 + old_recording(standard)
    lines, numbers, said = record_again(old, standard, "--board", board, pipe=pipe)
    assert lines == vbi.embedded(old) == [vbi.sent(standard, n) for n in numbers] and not said


def test_the_recordings_own_wss_and_vps_are_carried():
    label = vbi.sent("pal", 0)[0, 16][1]
    old = old_recording("pal", 0.8).replace(b"\7" + label, b"\7" + label[::-1])
    old = old.replace(b"\5\x08\0", b"\5\x0b\1")
    lines = record_again(old, "pal")[0]
    assert lines == vbi.embedded(old)
    assert (lines[0][0, 16][1], lines[0][0, 23][1]) == (label[::-1], b"\x0b\1")


def test_dvb_teletext_with_a_packet_a_field_and_no_line_numbers():
    def as_dvb(pack):
        if b"itv0" not in pack:
            return pack
        frame = vbi.embedded(pack)[0]
        units = [b"\2\x2c\xc0\xe4" +
                 bytes(int(f"{byte:08b}"[::-1], 2) for byte in frame[field, 21][1])
                 for field in (0, 1)]
        return pack[:16] + b"".join(b"\0\0\1\xbd\0\x39" + pack[22:32] + b"\x10" + unit
                                    for unit in units)

    old = old_recording("pal", 0.8)
    lines = record_again(b"".join(map(as_dvb, packs_of(old))), "pal")[0]
    assert [list(frame.values()) for frame in lines] == [
        [frame[0, 21], frame[1, 21]] for frame in vbi.embedded(old)]


def test_lines_loop_with_the_pictures():
    lines, numbers, _ = record_again(old_recording("ntsc", 0.8), "ntsc", "--duration", 2)
    assert len(lines) == 60 and lines == [vbi.sent("ntsc", n) for n in numbers]


@pytest.mark.parametrize("seed", [1, 2])
def test_lines_keep_their_times_across_a_hole(seed):
    rng, standard = random.Random(seed), ["ntsc", "pal"][seed % 2]
    packs = packs_of(old_recording(standard))
    first = rng.randrange(len(packs) // 4, len(packs) // 2)
    del packs[first:first + rng.randrange(8, len(packs) // 4)]
    left = vbi.embedded(b"".join(packs))
    lines = record_again(b"".join(packs), standard, pipe=seed > 1)[0]
    assert len(left) < len(lines)
    assert {n: frame for n, frame in enumerate(lines) if frame} == {
        vbi.number_of(frame): frame for frame in left}


def test_lines_stay_with_their_pictures_when_a_long_hole_is_closed():
    packs = packs_of(old_recording("ntsc", 13, "--b-frames", 0, "--gop", 5, "--bitrate", "1M"))
    del packs[len(packs) // 20:-len(packs) // 10]
    lines, numbers, _ = record_again(b"".join(packs), "ntsc")
    assert len(lines) < 90 and numbers[-1] == 389
    # A frame from each side of the hole may want one place, and no idle pair follows to catch up in.
    assert lines[-25:] in ([vbi.sent("ntsc", n - late) for n in numbers[-25:]] for late in (0, 1))


def restamped(pack, stream, ticks):
    at = pack.index(b"\0\0\1" + stream) + 9
    old = int.from_bytes(pack[at:at + 5], "big")
    pts = ((old >> 3 & 7 << 30 | old >> 2 & 0x7fff << 15 | old >> 1 & 0x7fff) + ticks) % 2**33
    new = old & 0xf100010001 | pts >> 30 << 33 | (pts >> 15 & 0x7fff) << 17 | (pts & 0x7fff) << 1
    return pack[:at] + new.to_bytes(5, "big") + pack[at + 5:]


@pytest.mark.parametrize("stream", [b"\xbd", b"\xe0"], ids=["vbi", "video"])
@pytest.mark.parametrize("index, seconds", [(30, 5), (32, -0.5)])
def test_one_bad_stamp_moves_nothing(stream, index, seconds):
    old = old_recording("ntsc", 2)
    packs = packs_of(old)
    stamped = [i for i, pack in enumerate(packs)
               if re.search(b"\0\0\1" + stream + b"...[\x80\xc0]", pack[:64], re.S)]
    packs[stamped[index]] = restamped(packs[stamped[index]], stream, int(seconds * 90000))
    lines, numbers, _ = record_again(b"".join(packs), "ntsc")
    assert list(numbers) == list(range(60)) and lines == vbi.embedded(old)


@pytest.mark.parametrize("pipe", [False, True])
def test_lines_go_on_after_a_stretch_without(pipe):
    old = old_recording("ntsc", 0.8)
    lines, numbers, said = record_again(old + without_vbi(2) + old, "ntsc", pipe=pipe)
    assert lines == vbi.embedded(old) + [{}] * 60 + vbi.embedded(old) and not said


def test_a_late_start_is_carried_from_a_file_and_told_of_from_a_pipe():
    old = without_vbi(3) + old_recording("ntsc", 0.8)
    assert record_again(old, "ntsc")[0] == [{}] * 90 + vbi.embedded(old)
    assert "captions of standard input are left out" in record_again(old, "ntsc", pipe=True)[2]


@pytest.mark.parametrize("old, options, reason", [
    ("ntsc", ["pal"], "captions of old.mpg are left out: they need --standard ntsc"),
    ("pal", ["ntsc"], "teletext, WSS and VPS of old.mpg are left out: they need --standard pal"),
    ("ntsc", ["ntsc", "--stream-type", "ts"], "left out: only --stream-type ps")])
def test_what_cannot_be_carried_is_told(old, options, reason):
    lines, _, said = record_again(old_recording(old, 0.8), *options)
    assert not lines and reason in said and said.count("\n") == 1


def test_given_captions_win_and_none_are_made_up():
    Path("other.scc").write_text("Scenarist_SCC V1.0\n\n00:00:00:00\tc1c2\n")
    lines, _, said = record_again(old_recording("ntsc", 0.8), "ntsc", "--captions", "other.scc")
    assert [frame[0, 21][1] for frame in lines] == [b"\xc1\xc2"] + [b"\x80\x80"] * 23 and not said
    assert record_again(without_vbi(0.2), "pal")[::2] == ([], "")
