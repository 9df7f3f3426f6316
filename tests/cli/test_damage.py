# SPDX-License-Identifier: MIT
"""info and vbi on recordings that are joined, cut, spoilt or in other containers.

Each frame's caption bytes give its number, so each has a known time.
"""

import functools
import itertools
import json
import pathlib
import random
import re
import tempfile

import pytest
import vbi
from tools import ffmpeg, probe, vpvr

PACK, END = b"\0\0\1\xba", b"\0\0\1\xb9"
VIDEO, AUDIO, PRIVATE = 0xe0, 0xc0, 0xbd
PERIODS = {"ntsc": 1.001 / 30, "pal": 0.04}
SMALL = "--size", "96x96", "--bitrate", "800k"


@functools.cache
def record(*options, seconds=3):
    return vpvr("record", "-o", "-", "--duration", seconds, *options).stdout


@functools.cache
def numbered(standard, *options):
    with tempfile.TemporaryDirectory() as directory:
        return record(*SMALL, *vbi.write_input(pathlib.Path(directory), standard), *options)


def info(stream):
    return json.loads(vpvr("info", "-", "--json", input=stream).stdout)


def frames(stream, standard):
    """Each frame's own number and its time in frames, and the warnings."""
    done = vpvr("vbi", "-", "--format", "json", input=stream)
    lines = map(json.loads, re.findall(b'.*"field":1,"line":21,.*', done.stdout))
    return [(vbi.number_of({(0, 21): (line["type"], bytes.fromhex(line["data"]))}),
             round(line["time"] / PERIODS[standard])) for line in lines], done.stderr.decode()


def packets(stream):
    """The offset and bytes of each video, audio and private packet of an MPEG-2 program stream."""
    at = 0
    while at < len(stream):
        code = stream[at + 3]
        size = (4 if code == END[3] else 14 + stream[at + 13] % 8 if code == PACK[3]
                else 6 + int.from_bytes(stream[at + 4:at + 6], "big"))
        if code in (VIDEO, AUDIO, PRIVATE):
            yield at, stream[at:at + size]
        at += size


def payload(packet):
    return packet[9 + packet[8]:]


def move_stamp(stream, at, ticks):
    old = int.from_bytes(stream[at:at + 5], "big")
    time = ((old >> 3 & 7 << 30 | old >> 2 & 0x7fff << 15 | old >> 1 & 0x7fff) + ticks) % 2**33
    new = old & 0xf100010001 | time >> 30 << 33 | (time >> 15 & 0x7fff) << 17 | (time & 0x7fff) << 1
    stream[at:at + 5] = new.to_bytes(5, "big")


def stamps(at, packet):
    """Where its PTS and DTS are."""
    return [at + 9, at + 14][:max((packet[7] >> 6) - 1, 0)]


def shifted(stream, ticks, start=0):
    out = bytearray(stream)
    for at, packet in packets(stream):
        for stamp in stamps(at, packet) if at >= start else ():
            move_stamp(out, stamp, ticks)
    return bytes(out)


def as_pes(stream):
    return b"".join(packet for _, packet in packets(stream))


def as_transport(units, stride=188, first_pid=0x100):
    """With no tables, as some recorders leave it."""
    out, counters = [], {}
    for unit in units:
        pid = first_pid + unit[3]
        for at in range(0, len(unit), 184):
            piece, count = unit[at:at + 184], next(counters.setdefault(pid, itertools.count()))
            spare = 184 - len(piece)
            filling = (bytes([spare - 1, 0]) + b"\xff" * 182)[:spare] if spare else b""
            header = 0x47 << 24 | (not at) << 22 | pid << 8 | (0x30 if spare else 0x10) | count % 16
            out.append(bytes(4 * (stride == 192)) + header.to_bytes(4, "big") + filling + piece
                       + bytes(16 * (stride == 204)))
    return b"".join(out)


def units(stream):
    return [packet for _, packet in packets(stream)]


CONTAINERS = {"ps": bytes, "pes": as_pes, "ts": lambda stream: as_transport(units(stream))}


@pytest.mark.parametrize("kind", "ps ts mpeg1 pes pes-video pes-audio dvd vcd svcd".split())
def test_whole_recordings_have_no_damage(kind):
    options = () if "vcd" in kind else SMALL
    clips = [record("--stream-type", kind, *options, *more, seconds=seconds) for seconds, more in [
        (0.6, ()), (0.03, ()), (0.2, ("--standard", "pal", "--b-frames", 0))]]
    lengths = [info(clip)["seconds"] for clip in clips]
    assert lengths == pytest.approx([0.6, 0.03, 0.2], abs=0.04)
    for order in [0], [1, 0, 0, 2, 0, 1, 1, 2, 2]:
        found = info(b"".join(clips[i] for i in order))
        assert (found["damage"], found["parts"]) == ([], len(order))
        assert found["seconds"] == pytest.approx(sum(lengths[i] for i in order), abs=0.05)


@pytest.mark.parametrize("options", [
    "-c:v mpeg2video -bf 2 -f vob", "-c:v mpeg2video -f vob", "-c:v mpeg1video -bf 3 -f mpeg",
    "-c:v mpeg2video -bf 2 -g 100 -ar 44100 -f mpegts", "-c:v mpeg2video -r 15 -c:a ac3 -f mpegts",
    "-c:v mpeg4 -bf 2 -f vob", "-c:v mpeg2video -bf 1 -f mpegts -mpegts_m2ts_mode 1"])
def test_ffmpegs_recordings_have_no_damage(options):
    def make(*more):
        return ffmpeg("-f", "lavfi", "-i", "testsrc2=s=96x64:d=4", "-f", "lavfi", "-i", "sine=r=48000:d=4",
                      *options.split(), *more, "-")

    clip = make()
    pathlib.Path("clip").write_bytes(clip)
    seconds = len(probe("clip", "packets", "v")) / (15 if "-r 15" in options else 25)
    unread = "mpeg4" in options  # so its time rests on the stamps alone
    found = info(clip + make("-output_ts_offset", 30 if unread else 9) + clip)
    assert (found["damage"], found["parts"]) == ([], 3)
    assert found["seconds"] == pytest.approx(3 * seconds, abs=0.6 if unread else 0.002)


@pytest.mark.parametrize("container", CONTAINERS)
def test_times_cross_wraps_and_joins(container):
    whole = numbered("ntsc").removesuffix(END)
    count = len(vbi.embedded(whole))
    starts = 0, 0, 2**32 - 150000, 2**33 - 150000, 900000
    stream = b"".join(CONTAINERS[container](shifted(whole, start)) for start in starts)
    assert frames(stream, "ntsc") == ([(n % count, n) for n in range(count * len(starts))], "")
    found = info(stream)
    assert (found["damage"], found["parts"]) == ([], len(starts))


@pytest.mark.parametrize("container", CONTAINERS)
def test_holes_have_their_places_and_lengths(container):
    whole, chance = numbered("ntsc"), random.Random(container)
    starts = [match.start() for match in re.finditer(PACK, whole)]
    firsts = [chance.randrange(low, low + 20) for low in (20, 85, 150)]
    holes = [(starts[first], starts[first + 16]) for first in firsts]
    edges = [0, *itertools.chain(*holes), len(whole)]
    contained = CONTAINERS[container](whole)
    ends = [len(CONTAINERS[container](whole[:edge])) for edge in edges]
    pieces = [contained[a:b] for a, b in zip(ends[::2], ends[1::2])]
    stream = b"".join(pieces)

    found = info(stream)
    assert (found["damage_count"], found["parts"], found["seconds"]) == (3, 1, 3.003)
    for (a, b), place, entry in zip(holes, itertools.accumulate(map(len, pieces)), found["damage"]):
        pictures = b"".join(payload(p) for p in units(whole[a:b]) if p[3] == VIDEO).count(b"\0\0\1\0")
        assert entry["text"] == f"{pictures * PERIODS['ntsc']:.2f} s of pictures are missing"
        assert place <= entry["offset"] < place + 5000

    times, warnings = frames(stream, "ntsc")
    kept = [frame for a, b in zip(edges[::2], edges[1::2]) for frame in vbi.embedded(whole[a:b])]
    assert times == [(n, n) for n in map(vbi.number_of, kept)]
    assert warnings.count("s of VBI data are missing") == 3


@pytest.mark.parametrize("fewer", ["no DTS", "only I pictures", "constant for VBI"])
def test_recordings_with_fewer_stamps(fewer):
    whole = numbered("ntsc")
    stream = bytearray(whole)
    for at, packet in packets(whole):
        if packet[3] == VIDEO and fewer == "no DTS":
            stream[at + 7] &= ~0x40
        elif packet[3] == VIDEO and fewer == "only I pictures" and b"\0\0\1\xb3" not in packet:
            stream[at + 7] &= ~0xc0
        elif packet[3] == PRIVATE and fewer == "constant for VBI":
            stream[at + 9:at + 14] = b"\x21\0\1\0\1"
    assert frames(bytes(stream) * 2, "ntsc") == ([(n % 90, n) for n in range(180)], "")
    assert info(bytes(stream) * 2).items() >= {"damage": [], "parts": 2, "seconds": 6.006}.items()


def test_a_long_hole_is_no_join():
    whole = numbered("ntsc")
    starts = [match.start() for match in re.finditer(PACK, whole)]
    for first in 100, 107:
        late = shifted(whole, 9000 * 3003, starts[first + 30])
        stream = late[:starts[first]] + late[starts[first + 30]:]
        found = info(stream)
        assert (found["parts"], found["damage_count"], found["seconds"]) == (1, 1, 303.303)
        assert {time - number for number, time in frames(stream, "ntsc")[0]} == {0, 9000}


def test_time_goes_on_after_a_step_back():
    whole = numbered("ntsc")
    at = [at for at, packet in packets(whole) if packet[3] == VIDEO and stamps(at, packet)][40]
    stream = shifted(whole, -45045, at)
    assert info(stream)["damage"] == [{"offset": at, "text": "the time stamps step back by 0.50 s"}]
    assert frames(stream, "ntsc")[0] == [(n, n) for n in range(90)]


@pytest.mark.parametrize("stride", [0, 188, 192, 204])
def test_other_containers_hold_the_same(stride):
    whole = numbered("pal", "--b-frames", 0)
    stream = as_transport(units(whole), stride) if stride else as_pes(whole)
    found, reference = info(stream), info(whole)
    assert found["kind"] == ("transport-stream" if stride else "pes") and found["damage"] == []
    assert [{k: v for k, v in s.items() if k != "pid"} for s in found["streams"]] == reference["streams"]
    assert (found["seconds"], found["vbi"]) == (reference["seconds"], reference["vbi"])
    lines = vpvr("vbi", "-", "--format", "t42", input=whole).stdout
    assert vpvr("vbi", "-", "--format", "t42", input=stream).stdout == lines

    cut = stream[1000:stream.rindex(b"itv0") + 500]
    assert [entry["text"].split()[-1] for entry in info(cut)["damage"]] == ["packet", "short"]
    saved = vpvr("vbi", "-", "--format", "t42", input=cut).stdout
    assert lines.startswith(saved) and 0 < len(lines) - len(saved) < 25 * 42

    middle = len(stream) // 2
    found = info(stream[:middle] + stream[middle + 30001:])
    assert found["seconds"] == reference["seconds"] and 1 <= found["damage_count"] <= 2
    assert abs(found["damage"][0]["offset"] - middle) < 2100


def test_only_the_first_program_is_read(tmp_path):
    path = tmp_path / "two.ts"
    sounds = 20 * ["-map", 2]
    languages = "-metadata:s:a", "language=deu"  # so the map needs several packets
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=96x64:d=1", "-f", "lavfi", "-i", "testsrc2=s=64x48:d=2:r=30",
           "-f", "lavfi", "-i", "sine=r=48000:d=1", "-map", 0, "-map", 1, *sounds, *languages,
           "-b:a", "32k", "-c:a:1", "ac3", "-program", "st=0:" + ":".join(f"st={n}" for n in range(2, 22)),
           "-program", "st=1", path)
    found = info(path.read_bytes())
    assert (found["damage"], found["seconds"]) == ([], 1)
    assert sorted(s["pid"] for s in found["streams"]) == [
        int(s["id"], 16) for s in probe(path, "programs")[0]["streams"]]
    assert [s["codec"] for s in found["streams"]] == ["mpeg2"] + 19 * ["mpeg"] + ["ac3"]


def test_a_transport_packet_may_come_twice_but_not_be_lost():
    whole = record("--stream-type", "ts", *SMALL, seconds=0.6)
    at = next(at for at in range(188 * 100, len(whole), 188)
              if whole[at + 3] >> 4 == 1 and not whole[at + 1] & 0x40 and b"\0\0\1" not in whole[at:at + 188])
    assert info(whole[:at + 188] + whole[at:]) == info(whole) | {"bytes": len(whole) + 188}
    (entry,) = info(whole[:at] + whole[at + 188:])["damage"]
    assert "packets of PID" in entry["text"] and at <= entry["offset"] < at + 3000


def with_dvb_vbi(whole, keep):
    """The packets, with the VBI frames that `keep` chooses in DVB's form, as libzvbi writes it."""
    embedded = enumerate(vbi.embedded(whole))
    for unit in units(whole):
        if unit[3] == PRIVATE:
            number, frame = next(embedded)
            if not keep(number):
                continue
            body = unit[6:9 + unit[8]] + vbi.dvb_by_zvbi(frame)
            unit = unit[:4] + len(body).to_bytes(2, "big") + body
        yield unit


@pytest.mark.parametrize("contain", [b"".join, as_transport])
def test_dvb_teletext(contain):
    def lines(stream):
        done = vpvr("vbi", "-", "--format", "json", input=stream)
        return sorted(done.stdout.splitlines()), done.stderr

    whole = numbered("pal", "--b-frames", 0)
    assert lines(contain(with_dvb_vbi(whole, lambda number: True))) == lines(whole)
    some = [3, 4, 20, 21, 22, 60, 71]
    sparse = list(with_dvb_vbi(whole, some.__contains__))
    assert frames(contain(sparse), "pal") == ([(n, n) for n in some], "")
    for index in [i for i, unit in enumerate(sparse) if unit[3] == PRIVATE][::3]:
        for ticks in -900000, 900000:
            spoilt = bytearray(sparse[index])
            move_stamp(spoilt, 9, ticks)
            stream = contain([*sparse[:index], bytes(spoilt), *sparse[index + 1:]])
            assert frames(stream, "pal")[0] == [(n, n) for n in some]
