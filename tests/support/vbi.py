# SPDX-License-Identifier: MIT
"""Makes VBI input that differs in every frame, and reads it back from each form that it takes.

A frame is a dictionary from (field, line) to (service, bytes).
"""

import ctypes
import re
import struct

FRAMES = 900
SIZES = {"teletext": 42, "caption": 2, "wss": 2, "vps": 13}
ITV0_SERVICES = {1: "teletext", 4: "caption", 5: "wss", 7: "vps"}
V4L2_SERVICES = {0x1: "teletext", 0x1000: "caption", 0x4000: "wss", 0x400: "vps"}
ZVBI_SERVICES = {0x3: "teletext", 0x60: "caption", 0x400: "wss", 0x4: "vps"}
TELETEXT_LINES = [(field, line) for field in (0, 1) for line in range(7, 23)
                  if (field, line) != (0, 16)]
FIRST_CHARACTER, CHARACTERS = 0x20, 64


def with_parity(*characters):
    return bytes(c | (bin(c).count("1") + 1) % 2 << 7 for c in characters)


def label(number):
    return with_parity(*(FIRST_CHARACTER + digit for digit in divmod(number, CHARACTERS)))


def sent(standard, number):
    """The lines of that frame of the input."""
    if standard == "ntsc":
        return {(0, 21): ("caption", label(number)), (1, 21): ("caption", with_parity(0, 0))}
    frame = {place: ("teletext", b"\x02\x15" + label(number) + with_parity(*range(row + 32, row + 70)))
             for row, place in enumerate(TELETEXT_LINES)}
    frame[0, 16] = "vps", bytes.fromhex("00008000 00000000 01ffff40 00")
    frame[0, 23] = "wss", b"\x08\x00"
    return frame


def number_of(frame):
    """Which frame of the input this claims to be."""
    high, low = frame[0, 21][1][:2] if frame[0, 21][0] == "caption" else frame[0, 21][1][2:4]
    return (high % 128 - FIRST_CHARACTER) * CHARACTERS + low % 128 - FIRST_CHARACTER


def assert_unbroken(frames, standard, at_least):
    assert len(frames) >= at_least
    for number, frame in enumerate(frames, number_of(frames[0])):
        assert frame == sent(standard, number)


def write_input(directory, standard):
    """Returns the options that put the file on the signal."""
    if standard == "ntsc":
        pairs = " ".join(label(number).hex() for number in range(FRAMES))
        (directory / "in.scc").write_text(f"Scenarist_SCC V1.0\n\n00:00:00:00\t{pairs}\n")
        return "--standard", standard, "--captions", directory / "in.scc"
    frames = (sent(standard, number) for number in range(FRAMES))
    (directory / "in.t42").write_bytes(
        b"".join(frame[place][1] for frame in frames for place in TELETEXT_LINES))
    return "--standard", standard, "--teletext", directory / "in.t42"


def payload(service, data):
    return service, bytes(data[:SIZES[service]])


def embedded_packs(stream):
    """Each whole VBI pack, as its 32 bytes of headers and its frame."""
    for match in re.finditer(b"\0\0\1\xba.{12}\0\0\1\xbd(..).{10}(itv0|ITV0)", stream, re.S):
        end = match.start(1) + 2 + int.from_bytes(match[1], "big")
        if end > len(stream):
            return
        body, mask = stream[match.end():end], 2**36 - 1
        if match[2] == b"itv0":
            body, mask = body[8:], int.from_bytes(body[:8], "little")
        places = [(bit // 18, bit % 18 + 6) for bit in range(36) if mask >> bit & 1]
        assert len(body) == (43 * len(places) + 3) // 4 * 4
        yield match[0][:32], {place: payload(ITV0_SERVICES[body[43 * i]], body[43 * i + 1:])
                              for i, place in enumerate(places)}


def embedded(stream):
    return [frame for _, frame in embedded_packs(stream)]


def sliced(data):
    """From V4L2's sliced lines. A frame ends where the line numbers start again."""
    frames = []
    for service, field, line, _, content in struct.iter_unpack("<4I48s", data):
        if service:
            if not frames or (field, line) <= max(frames[-1]):
                frames.append({})
            frames[-1][field, line] = payload(V4L2_SERVICES[service], content)
    return frames


def sliced_by_zvbi(data, standard, rate, offset, samples, starts, count):
    """From raw VBI with these sampling parameters."""
    zvbi = ctypes.CDLL("libzvbi.so.0")
    decoder = ctypes.create_string_buffer(4096)  # a vbi_raw_decoder, with room to spare
    lines, services = (625, 0x407) if standard == "pal" else (525, 0x60)
    zvbi.vbi_raw_decoder_init(decoder)
    grey, interlaced, synchronous = 1, False, True
    struct.pack_into("11i", decoder, 0, lines, grey, rate, samples, offset, *starts, count, count,
                     interlaced, synchronous)
    assert zvbi.vbi_raw_decoder_add_services(decoder, services, 0) == services

    frames, size = [], 2 * count * samples
    for start in range(0, len(data) - size + 1, size):
        found = ctypes.create_string_buffer(2 * count * 64)
        total = zvbi.vbi_raw_decode(decoder, data[start:start + size], found)
        frames.append({
            divmod(line, (lines + 1) // 2):
                payload(next(name for ids, name in ZVBI_SERVICES.items() if ids & service), content)
            for service, line, content in struct.iter_unpack("II56s", found.raw[:64 * total])})
    zvbi.vbi_raw_decoder_destroy(decoder)
    return frames


def dvb_by_zvbi(frame):
    """The payload of the PES packet in which libzvbi sends a 625-line frame by DVB."""
    zvbi = ctypes.CDLL("libzvbi.so.0")
    ids = {name: ids for ids, name in ZVBI_SERVICES.items()}
    lines = b"".join(struct.pack("II56s", ids[service], 313 * field + line, data)
                     for (field, line), (service, data) in sorted(frame.items()))
    out = ctypes.create_string_buffer(46 * len(frame))
    assert zvbi.vbi_dvb_multiplex_sliced(
        ctypes.byref(ctypes.c_void_p(ctypes.addressof(out))), ctypes.byref(ctypes.c_uint(len(out))),
        ctypes.byref(ctypes.c_char_p(lines)), ctypes.byref(ctypes.c_uint(len(frame))), -1, 0x10, True)
    return b"\x10" + out.raw
