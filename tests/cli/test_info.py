# SPDX-License-Identifier: MIT
"""vpvr info, judged by ffprobe and by what each file was made from."""

import json
import random
from fractions import Fraction

import pytest
import vbi
from tools import ffmpeg, probe, refusal, vpvr

PACK = b"\0\0\1\xba"
SMALL = "--size", "352x240"


def info(source, status=0):
    """Of a path, or of bytes through a pipe. The text form must work too."""
    path, options = ("-", {"input": source}) if isinstance(source, bytes) else (source, {})
    text = vpvr("info", path, status=status, **options).stdout.decode()
    return json.loads(vpvr("info", path, "--json", status=status, **options).stdout) | {"text": text}


def record(*options, seconds=1):
    return vpvr("record", "-o", "-", "--duration", seconds, *options).stdout


@pytest.fixture(scope="module")
def clean():
    return record(*SMALL)


@pytest.mark.parametrize("options, whole, video, audio", [
    ((*SMALL, "--peak-bitrate", "9M"), {"packs": "mpeg2", "navigation_packs": 0},
     {"standard": "ntsc", "aspect": "4:3", "gop": 15, "b_frames": 2, "peak_bit_rate": 9000000},
     {"layer": 2, "mode": "stereo"}),
    (("--standard", "pal", "--size", "352x288", "--stream-type", "dvd", "--aspect", "16:9",
      "--gop", 6, "--b-frames", 1, "--closed-gop", "--audio-mode", "dual"), {"navigation_packs": 5},
     {"standard": "pal", "aspect": "16:9", "gop": 6, "b_frames": 1, "closed_gop": True},
     {"mode": "dual"}),
    (("--stream-type", "vcd"), {"packs": "mpeg1"},
     {"codec": "mpeg1", "scan": "progressive", "aspect": "4:3"}, {"sample_rate": 44100}),
])
def test_settings(tmp_path, options, whole, video, audio):
    path = tmp_path / 'a "b"\n\udcff.mpg'
    path.write_bytes(record(*options))
    found = info(path)
    assert found == info(path.read_bytes())
    assert found.items() >= (whole | {"kind": "recording", "bytes": path.stat().st_size}).items()
    assert (found["parts"], found["damage"], "vbi" in found) == (1, [], False)
    pictures, audio_stream = found["streams"]
    assert pictures.items() >= video.items() and audio_stream.items() >= audio.items()

    reference, packets = probe(path, select="v")[0], probe(path, "packets", "v")
    seconds = len(packets) / Fraction(25 if "pal" in options else "30000/1001")
    assert f"{reference['width']}x{reference['height']}" in found["text"]
    assert pictures["scan"] == {"tt": "top-first", "bb": "bottom-first"}.get(
        reference.get("field_order"), "progressive")
    assert pictures["pictures"] == len(packets)
    assert found["seconds"] == pytest.approx(seconds, abs=0.002)
    assert pictures["bit_rate"] == pytest.approx(
        sum(8 * int(packet["size"]) for packet in packets) / seconds, rel=0.001)
    assert audio_stream["bit_rate"] == int(probe(path, select="a")[0]["bit_rate"])


@pytest.mark.parametrize("encoder, codec, channels, sub_id", [
    ("ac3", "ac3", 6, 0x80), ("ac3", "ac3", 1, 0x80), ("dca", "dts", 2, 0x88),
    ("pcm_s16be", "lpcm", 2, 0xa0),
])
def test_private_audio(tmp_path, encoder, codec, channels, sub_id):
    path = tmp_path / "in.vob"
    ffmpeg("-f", "lavfi", "-i", "sine=r=48000:d=0.5", "-ac", channels, "-c:a", encoder,
           "-strict", -2, path, clean=False)
    found, reference = info(path), probe(path)[0]
    assert "vbi" not in found and found["seconds"] == pytest.approx(0.5, abs=0.04)
    assert found["streams"][0].items() >= {
        "codec": codec, "sub_id": sub_id, "channels": channels, "sample_rate": 48000}.items()
    assert found["streams"][0]["bit_rate"] == pytest.approx(int(reference["bit_rate"]), rel=0.01)


def test_subtitles_that_hold_the_magic_word_are_not_vbi(clean):
    found = info(clean + clean[:14] + b"\0\0\1\xbd\0\x10\x80\0\0\x21itv0" + bytes(8))
    assert "vbi" not in found
    assert found["streams"][2] == {
        "id": 0xbd, "sub_id": 0x21, "type": "subtitles", "codec": "dvd", "bytes": 12}


def test_caption_channels(tmp_path):
    pairs = b"\x1c\x25", b"Hi", b"\x14\x2c", b"\x14\x2a", b"Ho"
    words = " ".join(vbi.with_parity(*pair).hex() for pair in pairs)
    (tmp_path / "in.scc").write_text(f"Scenarist_SCC V1.0\n\n00:00:00:05\t{words}\n")
    found = info(record(*SMALL, "--captions", tmp_path / "in.scc"))
    assert found["vbi"]["caption_channels"] == ["CC2", "T1"] and "CC2 T1" in found["text"]
    assert found["vbi"]["caption_lines"] == 60


def test_teletext_pages(tmp_path):
    hamming = bytes.fromhex("15 02 49 5e 64 73 38 2f d0 c7 8c 9b a1 b6 fd ea")
    starts = (0, 0, 8, 8), (1, 0, 3, 2), (1, 0, 15, 15), (9, 0, 4, 4)  # 888, 123, a filler, a row
    (tmp_path / "in.t42").write_bytes(50 * b"".join(
        bytes(hamming[n] for n in (*start, 0, 0, 0, 0, 0, 0)) + b" " * 32 for start in starts))
    stream = record("--standard", "pal", *SMALL, "--teletext", tmp_path / "in.t42")
    found = info(stream)["vbi"]
    assert found["teletext_pages"] == ["123", "888"]
    services = [service for frame in vbi.embedded(stream) for service, _ in frame.values()]
    for service in vbi.SIZES:
        assert found[f"{service}_lines"] == services.count(service)


def test_joined(clean):
    found = info(clean + record("--size", "480x240", "--sample-rate", 32000))
    assert (found["parts"], found["seconds"]) == (2, 2.002)
    assert [stream["changes"] for stream in found["streams"]] == [1, 1]


def test_damage(clean):
    middle = clean.index(PACK, len(clean) // 2)
    found = info(clean[100:middle] + bytes(5000) + clean[middle:])
    assert [entry["offset"] for entry in found["damage"]] == [0, middle - 100]
    assert f"offset {middle - 100}: skipped 5000 bytes" in found["text"]

    late = info(bytes(5 << 20) + clean)
    assert late["streams"] == info(clean)["streams"] and late["damage"][0]["offset"] == 0

    many = info((clean[:clean.index(PACK, 4)] + b"junk" * 9) * 130)
    assert len(many["damage"]) == 100 and many["damage_count"] >= 130


@pytest.mark.parametrize("standard, height", [("ntsc", 480), ("pal", 576)])
def test_hm12(standard, height):
    stream = record("--stream-type", "hm12", "--standard", standard, seconds=0.2)
    size = 720 * height * 3 // 2
    assert info(stream).items() >= {
        "kind": "hm12", "height": height, "frames": len(stream) // size, "damage": []}.items()
    short = info(stream[:size + 300000])
    assert (short["height"], short["frames"], short["damage"][0]["offset"]) == (height, 1, size)


def test_firmware(tmp_path):
    vpvr("firmware", "make", tmp_path)
    files = {}
    for unit, name in [("encoder", "cx2341x-enc.fw"), ("decoder", "cx2341x-dec.fw"),
                       ("first-picture", "cx2341x-init.mpg"), ("sound", "cx25840.fw")]:
        data = files[unit] = (tmp_path / f"v4l-{name}").read_bytes()
        found = info(data)
        assert (found["kind"], found["images"]) == ("firmware", [
            {"offset": 0, "unit": unit, "bytes": len(data), "cut": False, "stand_in": True}])

    noise = random.Random(1).randbytes
    start = (2 << 20) - 3
    found = info(noise(start) + files["decoder"][:8] + noise(262136) + files["encoder"] + noise(9))
    assert found["kind"] == "driver"
    assert [(image["offset"], image["unit"], image["stand_in"]) for image in found["images"]] == [
        (start, "decoder", False), (start + 262144, "encoder", True)]


@pytest.mark.parametrize("stream_type, kind", [
    ("ts", "transport-stream"), ("pes", "pes"), ("pes-audio", "pes"), ("pcm", "unknown")])
def test_other_streams(stream_type, kind):
    stream = record(*SMALL, "--stream-type", stream_type, seconds=0.3)
    found = info(stream, status=int(kind == "unknown"))
    assert (found["kind"], found["bytes"]) == (kind, len(stream))


def test_unknown(tmp_path):
    for data in b"", b"G", bytes(600000), b"0, 0, 0, 0, 0, \n" * 50000, b"Good morning\n" * 90000, random.Random(2).randbytes(3 << 20):
        assert info(data, status=1)["kind"] == "unknown"
    assert "empty" in refusal("info", "-")
    assert "No such file" in refusal("info", tmp_path / "absent")
