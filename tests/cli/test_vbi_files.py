# SPDX-License-Identifier: MIT
"""vpvr vbi and vpvr info on T42 and SCC files: pages, alphabets, time codes and styles."""

import datetime
import json
import pathlib
import random
import re

import pytest
from teletext import GERMAN, HAMMING, TALL, WIDE, header, packet, row, triplets
from tools import ffmpeg, refusal, vpvr
from vbi import with_parity

SCC = "Scenarist_SCC V1.0\n\n"
FILLER = packet(100, 0, bytes(HAMMING[n] for n in (15, 15, 0, 0, 0, 0, 0, 0)) + b" " * 32)


def t42(*frames):
    """Each argument is the packets of one frame."""
    data = b"".join(b"".join(packets).ljust(31 * 42, b"\0") for packets in frames)
    pathlib.Path("in.t42").write_bytes(data)
    return "in.t42"


def scc(*lines):
    pathlib.Path("in.scc").write_text(SCC + "".join(f"{line}\n\n" for line in lines))
    return "in.scc"


def words(*pieces):
    """Control codes as numbers, and text."""
    data = b"".join(piece.to_bytes(2, "big") if isinstance(piece, int) else
                    piece.encode() + bytes(len(piece) % 2) for piece in pieces)
    return with_parity(*data).hex(" ", 2)


def run(*args, **options):
    done = vpvr("vbi", *args, **options)
    return done.stdout.decode(), done.stderr.decode()


def texts(*args):
    return [cue.split("\n", 2)[2] for cue in run(*args)[0].split("\n\n")[:-1]]


def info(path, **options):
    return json.loads(vpvr("info", path, "--json", **options).stdout)


def shown(page, text, **options):
    return [header(page, **options), row(page, 22, text)]


def test_the_flagged_page_is_chosen_and_named():
    notice = shown(888, "See 150", subtitle=False)
    path = t42(notice, shown(149, "None here"), shown(150, "One", language=GERMAN),
               shown(150, "Two", language=GERMAN), [header(150)], [header(777)])
    assert texts(path) == ["One", "Two"] and run(path)[0] == run(path, "--page", 150)[0]
    assert "page 150; --page chooses others: 149 (English), 777 (English)\n" in run(path)[1]
    assert run(path, "--format", "vtt")[0].count("WEBVTT") == 1
    assert [(page["page"], page["language"]) for page in info(path)["vbi"]["subtitle_pages"]] == [
        ("149", "English"), ("150", "German"), ("777", "English")]
    assert texts(t42(notice, [header(150)])) == ["See 150"]
    assert texts(t42(*(shown(777, str(n)) for n in range(9)), shown(888, "Late"))) == ["Late"]


def test_one_wrong_flag_does_not_win():
    news = [shown(101, f"News {n}", subtitle=n == 0) for n in range(9)]
    assert texts(t42(*news, shown(399, "One"), shown(399, "Two"))) == ["One", "Two"]


def option(code):
    return int(f"{code % 8:03b}"[::-1], 2)


# The codes are those of table 32 in EN 300 706, and the letters those of its tables 35 to 48.
ALPHABETS = [
    (0x06, "czech", "P_^li~ k$l", "Příliš kůl"), (0x0e, "polish", "d|ti", "děti"),
    (0x08, "polish", "[aba ja~$", "Żaba jaźń"), (0x16, "west", "da$ 5#", "dağ 5₺"),
    (0x1d, "balkan", "]a`a me}a", "Đača međa"), (0x1f, "balkan", "^n ]st} `ar}", "În Ăstă ţară"),
    (0x22, "baltic", "s$ber", "sõber"), (0x23, "baltic", "t\\sti", "tęsti"),
    (0x20, "cyrillic", "No{", "Ноћ"), (0x24, "cyrillic", "Ja}ik moj", "Йащик мой"),
    (0x25, "cyrillic", "Ki&w`", "Київю"), (0x37, "greek", "Cei\\", "Γειά"),
    (0x55, "hebrew", "`a", "אב"),
]


@pytest.mark.parametrize("code, region, sent, meant", ALPHABETS)
def test_alphabet_by_region_or_by_packet(code, region, sent, meant):
    page = shown(300, sent, language=option(code))
    output, messages = run(t42(page), "--region", region)
    assert output.endswith(f"\n{meant}\n\n") and "--region" not in messages
    hint = run("in.t42")[1]
    assert "does not name its alphabet" in hint
    assert region == "west" or code == 0x0e or f"--region {region}" in hint
    for number, designation in (28, 0), (28, 4), (29, 0), (29, 4):
        path = t42([*page, triplets(300, number, [code << 7] + [0] * 12, designation)])
        assert run(path, "--region", "arabic")[0] == output
    assert "--region" not in run(path)[1]
    assert info(path)["vbi"]["subtitle_pages"][0]["other_languages"] == []


def test_which_packet_names_the_alphabet():
    def named(number, designation, code):
        return triplets(300, number, [code << 7] + [0] * 12, designation)

    page = shown(300, "a$")
    assert texts(t42([named(29, 0, 8), named(29, 4, 0), *page], [*page, named(28, 4, 0)],
                     [*page, named(28, 0, 8), named(28, 4, 0)], [*page, named(28, 0, 0)],
                     [*page, named(28, 1, 0)])) == ["ań", "a$", "ań", "a$", "ań"]


def test_no_hint_where_the_region_changes_nothing():
    for page in shown(888, "It costs #5"), shown(888, "Gr}~e", language=GERMAN):
        assert "--region" not in run(t42(page))[1]


def test_the_euro():
    at_22_2 = [62 | 4 << 6, 2 | 0x0f << 6 | 0x56 << 11] + [0x3ffff] * 11
    assert texts(t42([*shown(888, "5 E"), triplets(888, 26, at_22_2)])) == ["5 €"]


def test_t42_is_read_as_record_sends_it():
    noise = random.Random(1)
    packets = [each for n in range(20)
               for each in shown(888, f"Cue {n}") + [FILLER] * noise.randint(30, 60)]
    pathlib.Path("in.dat").write_bytes(data := b"".join(packets) + FILLER * (-len(packets) % 31))
    vpvr("record", "-o", "in.mpg", "--standard", "pal", "--teletext", "in.dat", "--size", "64x64",
         "--duration", len(data) / 42 / 775)
    assert len(texts("in.dat")) == 20 and run("in.dat")[0] == run("in.mpg")[0]
    assert vpvr("vbi", "-", "--format", "t42", input=data).stdout == data
    lines = [line for line in run("in.mpg", "--format", "json")[0].splitlines() if "teletext\"," in line]
    assert [json.loads(line) | {"time": 0} for line in lines] == [
        json.loads(line) | {"time": 0} for line in run("in.dat", "--format", "json")[0].splitlines()]


def test_dense_t42_loses_no_cue_and_may_be_cut():
    data = b"".join(each for n in range(40) for each in shown(888, f"Cue {n}"))
    pathlib.Path("in.t42").write_bytes(data + FILLER[:17])
    assert texts("in.t42") == [f"Cue {n}" for n in range(40)]
    assert f"offset {len(data)}: the last packet is cut short" in run("in.t42")[1]
    assert info("in.t42").items() >= {"kind": "t42", "bytes": len(data) + 17, "damage_count": 1}.items()
    assert b"T42 teletext" in vpvr("info", "in.t42").stdout


def test_other_data_is_not_taken_for_t42():
    pathlib.Path("noise.t42").write_bytes(random.Random(1).randbytes(4200))
    assert info("noise.t42", status=1)["kind"] == "unknown"
    for byte in HAMMING[:8]:
        assert info("-", input=bytes([byte]) * 4200, status=1)["kind"] == "unknown"


def reverse(value, bits):
    return int(f"{value:0{bits}b}"[::-1], 2)


def service_data(designation, body, status):
    return packet(800, 30, bytes(HAMMING[n] for n in (designation, 0, 0, 0, 0, 0, 0)) + body
                  + with_parity(*status.ljust(20).encode()))


def format_1(network, time, half_hours_east, status):
    day = (time.date() - datetime.date(1858, 11, 17)).days
    digits = "".join(f"{int(digit) + 1:x}" for digit in f"{day:05}{time:%H%M%S}")
    zone = 0x81 | abs(half_hours_east) << 1 | (half_hours_east < 0) << 6
    return service_data(0, reverse(network, 16).to_bytes(2, "little") + bytes([zone])
                        + bytes.fromhex("0" + digits) + bytes(4), status)


def test_info_reads_packet_8_30():
    start, second = datetime.datetime(2004, 12, 31, 23, 30, 5), datetime.timedelta(seconds=1)
    path = t42([format_1(0x1234, start.replace(year=2031), 2, "Before")],
               *([format_1(0x4902, start + n * second, 2, " heute\x1bjournal")] for n in range(3)))
    assert info(path)["vbi"].items() >= {
        "title": "heute journal", "network": "ZDF", "network_code": "4902",
        "date": "2004-12-31T23:30:05Z", "local_date": "2005-01-01T00:30:05+01:00"}.items()
    found = info(t42([format_1(0x330a, start, -7, "")]))["vbi"]
    assert (found["network"], found["local_date"], found.get("title")) == (
        "Arte / La Cinquième", "2004-12-31T20:00:05-03:30", None)


def test_info_reads_a_pdc_label():
    cni, label = f"{0x1dc2:016b}", f"{24:05b}{12:04b}{20:05b}{15:06b}"
    bits = "0" * 8 + cni[:4] + cni[8:10] + label + cni[4:8] + cni[10:] + "0" * 8
    body = bytes(HAMMING[int(bits[i:i + 4][::-1], 2)] for i in range(0, 52, 4))
    assert info(t42([service_data(2, body, "Wetten, dass..?")]))["vbi"].items() >= {
        "title": "Wetten, dass..?", "network": "ZDF", "network_code": "1DC2",
        "label": "12-24 20:15"}.items()


def time_codes(separator, minutes):
    """Every frame's, by counting as SMPTE 12M does."""
    return [f"{m // 60:02}:{m % 60:02}:{s:02}{separator}{f:02}" for m in range(minutes)
            for s in range(60) for f in range(30) if separator == ":" or s or f > 1 or m % 10 == 0]


@pytest.mark.parametrize("separator", ":;.")
def test_time_codes_both_ways(separator):
    given, drop_frame = time_codes(separator, 62), time_codes(";", 63)
    edges = {n + step for n, code in enumerate(drop_frame[:len(given) - 3])
             if code.endswith("59;29") for step in (0, 1, 2)}
    frames = sorted(edges | set(random.Random(1).sample(range(len(given)), 300)))
    path = scc(*(f"{given[frame]}\t{('942c', '942f')[n % 2]}" for n, frame in enumerate(frames)))
    assert [round(json.loads(line)["time"] * 30 / 1.001)
            for line in run(path, "--format", "json")[0].splitlines()] == frames
    assert run(path, "--format", "scc")[0].split()[2::2] == [drop_frame[frame] for frame in frames]


def test_a_code_is_that_of_its_first_pair():
    path = scc("00:00:59;28\t" + words(0x1420, 0x1470, "Hi", 0x142f, 0x142f), "00:02:00;00\t942c")
    assert run(path) == ("1\n00:01:00,093 --> 00:01:59,987\nHi\n\n", "")
    assert run(path, "--format", "scc")[0] == SCC + (
        "00:00:59;28\t9420 9470 c8e9\n\n00:01:00;03\t942f 942f\n\n00:01:59;28\t942c\n")
    assert info(path).items() >= {"kind": "scc", "seconds": 120.02, "damage_count": 0}.items()
    assert b"with data in CC1" in vpvr("info", path).stdout


@pytest.mark.parametrize("encoding", ["ascii", "utf-16", "utf-16-be"])
def test_scc_may_be_cut_anywhere(encoding):
    whole = SCC + "00:00:01:00\t9420 9470 c8e9 942f"
    start, data = len(whole.encode(encoding)), (whole + " 942f\n00:00:09:00\t942c").encode(encoding)
    for end in range(start, len(data), 1 if encoding == "ascii" else 3):
        output, messages = run("-", input=data[:end])
        assert re.fullmatch("1\n00:00:01,101 --> 00:00:05,1..\nHi\n\n", output)
    assert "the last word is cut short" in run("-", input=data[:-1])[1]


def test_a_fault_in_scc_is_named():
    path = scc("00:00:01:00\t942 942c")
    for command in "vbi", "info":
        assert 'line 3: "942" is not a byte pair' in refusal(command, path)


def test_caption_styles():
    italics, white, red_underlined, on_blue = 0x112e, 0x1120, 0x1129, 0x1024
    path = scc("00:00:00:00\t" + words(
        0x1420, 0x114a, "Top", italics, "too", 0x1452, "a", italics, "<i>", white, "b",
        0x1472, "c", red_underlined, "d e", white, on_blue, "f", 0x142f), "00:00:02:00\t942c")
    assert texts(path) == ["Top too\na <i> b\nc d e f"]
    assert texts(path, "--styles") == [
        '<font color="#ffff00">Top</font> <font color="#ffff00"><i>too</i></font>\n'
        'a <i><\u2060i></i> b\nc <font color="#ff0000"><u>d e</u></font> f']
    times = "00:00:00.734 --> 00:00:02.002"
    run(path, "--styles", "-o", "out.vtt")
    assert pathlib.Path("out.vtt").read_text() == (
        f"WEBVTT\n\n{times} line:10% position:10% align:left\n"
        "<c.yellow>Top</c> <c.yellow><i>too</i></c>\n\n"
        f"{times} line:79% position:20% align:left\n"
        "a <i>&lt;i&gt;</i> b\nc <c.red><u>d e</u></c> <c.white.bg_blue>f</c>\n\n")
    run(path, "--styles", "-o", "out.srt")
    for name in "out.srt", "out.vtt":
        read = ffmpeg("-i", name, "-f", "ass", "-").decode()
        assert "a {\\i1}<i>{\\i0} b" in read.replace("\u2060", "")


def test_a_style_ends_with_its_row():
    path = scc("00:00:00:00\t" + words(0x1425, 0x146e, "one", 0x142d, "two"))
    assert texts(path, "--styles")[-1] == "<i>one</i>\ntwo"


def test_teletext_styles():
    def page(*rows):
        return [header(888), *(row(888, 20 + 2 * n, text) for n, text in enumerate(rows))]

    path = t42(page(f"{TALL}\x03" + "Yes.".rjust(20)), page(f"{TALL}\x06" + "Yes.".rjust(20)),
               page("one".rjust(36), "one more row".rjust(36)), page("  abcde", "    c"),
               page(f"\x07\x1d\x00{WIDE}a b"))
    assert texts(path)[:2] == ["Yes.", "one\none more row"]
    assert texts(path, "--styles")[:2] == [
        '<font color="#ffff00">Yes.</font>', '<font color="#00ffff">Yes.</font>']
    assert texts(path, "--styles")[-1] == "ab"
    assert re.findall(" line:(.*)\n(.*)", run(path, "--styles", "--format", "vtt")[0]) == [
        ("74% position:50% align:center", "<c.yellow>Yes.</c>"),
        ("74% position:50% align:center", "<c.cyan>Yes.</c>"),
        ("74% position:82% align:right", "one"), ("74% position:19% align:center", "abcde"),
        ("74% position:18% align:left", "<c.black.bg_white>ab</c>")]
