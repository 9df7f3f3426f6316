# SPDX-License-Identifier: MIT
"""`vpvr firmware extract`, on made-up driver files with the chip document's signatures."""

import pathlib
import random
import struct

import pytest
from tools import refusal, vpvr

ENC, DEC = "v4l-cx2341x-enc.fw", "v4l-cx2341x-dec.fw"
MAILBOXES = struct.pack("<4I", 0x12345678, 0x34567812, 0x56781234, 0x78123456)


def junk(length):
    return random.Random(length).randbytes(length)


def image(magic, length):
    return struct.pack("<2I", magic, 0xAA55BB66) + junk(length - 8)


def patched(data, offset, patch):
    return data[:offset] + patch + data[offset + len(patch):]


LONG, SHORT, DECODER = image(0xDA7, 376836), image(0xDA7, 262144), image(0x3A7, 262144)
WITH_MATCH = patched(LONG, 5001, DECODER[:8])
WITH_MAILBOXES = patched(WITH_MATCH, 512, MAILBOXES)
FILES = {
    "unaligned": ([junk(1001), LONG, junk(7), DECODER, junk(99)], LONG),
    "decoder first": ([junk(3), DECODER, LONG], LONG),
    "short, before the decoder": ([junk(2), SHORT, junk(5000), DECODER], SHORT),
    "short, at the end": ([DECODER, SHORT, junk(100000)], SHORT),
    "stray signatures": ([SHORT[:8], DECODER[:8], junk(4080), LONG, DECODER, SHORT[:8]], LONG),
    "match inside an exact fit": ([WITH_MATCH, DECODER], WITH_MATCH),
    "match after the mailboxes": ([WITH_MAILBOXES, junk(9), DECODER], WITH_MAILBOXES),
    "copies": ([SHORT, DECODER, LONG, DECODER], LONG),
    "across a window's margin": ([junk((1152 << 10) - 3), LONG, DECODER], LONG),
    "across a window's end": ([junk((1536 << 10) - 3), LONG, DECODER], LONG),
}


def written():
    return {path.name: path.read_bytes() for path in pathlib.Path("out").glob("*")}


@pytest.mark.parametrize("name", FILES)
def test_finds_both_images(name):
    parts, encoder = FILES[name]
    done = vpvr("firmware", "extract", "-", "out", input=b"".join(parts))
    assert written() == {ENC: encoder, DEC: DECODER}
    assert f"{ENC}: {len(encoder)} bytes".encode() in done.stdout
    assert (b"refuse" in done.stdout) == (encoder is SHORT)
    assert bool(done.stderr) == (name == "copies")


def test_one_image_is_written_with_a_warning():
    assert b"no decoder" in vpvr("firmware", "extract", "-", "out", input=LONG).stderr
    assert written() == {ENC: LONG}


@pytest.mark.parametrize("data, cause", [
    (b"", "no firmware"),
    (junk(300000), "no firmware"),
    (LONG + DECODER[:-1], "decoder image at offset 376836 is truncated"),
    (SHORT[:200000] + DECODER, "encoder image at offset 0 is truncated"),
], ids=["empty", "junk", "cut decoder", "cut encoder"])
def test_writes_nothing_from_a_bad_file(data, cause):
    assert cause in refusal("firmware", "extract", "-", "out", input=data)
    assert not written()


def test_keeps_its_input():
    pathlib.Path(DEC).write_bytes(LONG + DECODER)
    assert "also the input" in refusal("firmware", "extract", DEC, ".")
    assert pathlib.Path(DEC).read_bytes() == LONG + DECODER
