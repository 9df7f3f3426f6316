# SPDX-License-Identifier: MIT
"""Every stream at once through Linux's driver, on each board and in both standards."""

import re
import struct

import numpy as np
import pytest
import vbi
from counter import frame_numbers
from guest import PACK, boot, whole_pictures
from tools import ffmpeg, pitch, planes, psnr, sound, vpvr
from v4lconvert import hm12_to_yuv420

HEIGHTS = {"ntsc": 480, "pal": 576}
SERVICES = {"ntsc": "cc", "pal": "teletext,vps,wss"}
TONE = 1000
YUV_FRAMES = 10
SLICED_LINE = 64

# Reads MPEG to standard output, and VIDIOC_G_ENC_INDEX's entries to a file.
READ_WITH_INDEX = r"""perl -e '
    open(VIDEO, "<", "/dev/video0") && open(INDEX, ">", "index.bin") or die;
    for ($total = 0; $total < 300000; $total += length $data) {
        sysread(VIDEO, $data, 65536) && ioctl(VIDEO, 0x8818564c, $index = "\0" x 2072) or die;
        print $data;
        print INDEX substr($index, 24, 32 * unpack("L", $index));
    }'"""


def steps(board, standard):
    lines = len(vbi.sent(standard, 0))
    chosen = {
        # The first opening loads the firmware; the readers after it start close together.
        "raw_format": "v4l2-ctl -d /dev/vbi0 --get-fmt-vbi",
        "indexed": f"head -c 600000 /dev/vbi0 >raw.vbi & {READ_WITH_INDEX}; wait $!",
        # Before any other with VBI packs: Linux starts a capture with what the last left of one.
        "embedded": f"""
            v4l2-ctl -d /dev/vbi0 --set-fmt-sliced-vbi={SERVICES[standard]} >&2
            v4l2-ctl -c stream_vbi_format=1
            head -c 600000 /dev/video0""",
        "together": f"""
            take() {{ dd if=/dev/$1 of=/dev/shm/$2 bs=$3 count=1 iflag=fullblock & jobs="$jobs $!"; }}
            take video0 all.mpg 400000
            take vbi0 all.vbi {40 * lines * SLICED_LINE}
            take video24 all.pcm 192000
            take video32 all.yuv {YUV_FRAMES * 720 * HEIGHTS[standard] * 3 // 2}
            for job in $jobs; do wait $job; done
            mv /dev/shm/all.* .""",
    }
    if board == "pvr350":
        chosen["replayed"] = f"""
            timeout 60 head -c {30 * 36 * SLICED_LINE} /dev/vbi8 & reader=$!
            until ls -l /proc/[0-9]*/fd 2>/dev/null | grep -q vbi8; do sleep 0.1; done
            exec 3>/dev/video16; cat embedded.out >&3; wait $reader"""
        chosen["alsa"] = "modprobe ivtv-alsa; arecord -D hw:0 -f dat -t raw -d 1"
    return chosen


@pytest.fixture(scope="module", params=HEIGHTS)
def standard(request):
    return request.param


@pytest.fixture(scope="module", params=["pvr350", "pvr250", "pvr150"])
def board(request):
    return request.param


@pytest.fixture(scope="module")
def guest(tmp_path_factory, board, standard):
    directory = tmp_path_factory.mktemp(f"{board}-{standard}")
    # With room for all the YUV frames, a slow reader loses none.
    return boot(directory, steps(board, standard), "--board", board,
                "--append", "ivtv.enc_yuv_buffers=32", *vbi.write_input(directory, standard))


def captured(guest, step, name):
    guest.output(step)
    return guest.directory / name


def assert_counts_up(numbers, at_least):
    assert len(numbers) >= at_least and numbers[0] >= 0
    assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def assert_is_the_tone(data):
    left = np.frombuffer(data, "<i2")[::2].astype(int)
    assert len(left) == 48000 and pitch(left) == TONE
    assert np.abs(left[48:] - left[:-48]).max() < 0.02 * left.max()


def test_nobody_complains(guest):
    # On a busy host, Linux's buffers fill while a reader that has enough is closing its node.
    assert [line for line in guest.driver_warnings()
            if not re.search("buffers are full|not reading fast enough", line)] == []
    assert guest.remarks == []


def test_mpeg_is_intact(guest):
    capture = whole_pictures(captured(guest, "together", "all.mpg"))
    assert_counts_up(frame_numbers(planes(capture, clean=False)[:-4]), 15)
    assert pitch(sound(capture, clean=False)[:, 0]) == pytest.approx(TONE, abs=5)


def test_libv4lconvert_turns_yuv_into_the_input(guest, standard):
    height = HEIGHTS[standard]
    frames = hm12_to_yuv420(captured(guest, "together", "all.yuv").read_bytes(), 720, height)
    numbers = frame_numbers(frame[:720 * height].reshape(height, 720) for frame in frames)
    assert_counts_up(numbers, YUV_FRAMES)

    reference = guest.directory / "reference.mpg"
    vpvr("record", "-o", reference, "--standard", standard, "--duration", (numbers[0] + 2) / 25)
    original = ffmpeg("-i", reference, "-vf", f"select=eq(n\\,{numbers[0]})", "-frames:v", 1,
                      "-f", "rawvideo", "-")
    assert psnr(frames[0], np.frombuffer(original, np.uint8)) > 35


def test_pcm_is_the_tone(guest):
    assert_is_the_tone(captured(guest, "together", "all.pcm").read_bytes())


def test_sliced_vbi_is_the_input(guest, standard):
    vbi.assert_unbroken(vbi.sliced(captured(guest, "together", "all.vbi").read_bytes()), standard, 40)


def test_libzvbi_slices_raw_vbi_into_the_input(guest, standard):
    def reported(name):
        return [int(value) for value in re.findall(name + r" *: (\d+)", guest.text("raw_format"))]

    frames = vbi.sliced_by_zvbi(
        captured(guest, "indexed", "raw.vbi").read_bytes(), standard, *reported("Sampling Rate"),
        *reported("Offset"), *reported("Samples per Line"), reported(r"Start \w+ Field"),
        *reported("Count 1st Field"))
    vbi.assert_unbroken(frames, standard, 10)


def test_linux_embeds_one_frame_for_each_picture(guest, standard):
    stream = guest.output("embedded").read_bytes()
    frames = vbi.embedded(stream)
    vbi.assert_unbroken(frames, standard, 30)
    numbers = frame_numbers(planes(guest.output("embedded"), clean=False))
    assert vbi.number_of(frames[0]) == numbers[0]
    # Linux also misses a pack header with which one of the reader's buffers happens to start.
    assert abs(len(frames) - len(numbers)) <= 2


def test_record_writes_the_same_packs(guest, board, standard):
    ours = vpvr("record", "-o", "-", "--duration", 0.2, "--board", board,
                *vbi.write_input(guest.directory, standard)).stdout
    header, _ = next(vbi.embedded_packs(ours))
    linux_header, _ = next(vbi.embedded_packs(guest.output("embedded").read_bytes()))
    assert header[:25] + header[30:] == linux_header[:25] + linux_header[30:]  # all but the PTS


def test_index_points_at_pictures(guest):
    stream = guest.output("indexed").read_bytes()
    entries = list(struct.iter_unpack("<QQII8x", (guest.directory / "index.bin").read_bytes()))
    entries = [entry for entry in entries if entry[0] + 2 * PACK < len(stream)]
    assert len(entries) > 8
    pictures = set()
    for offset, _pts, _length, flags in entries:
        picture = stream.index(b"\0\0\1\0", offset, offset + 2 * PACK)
        assert stream[picture + 5] >> 3 & 7 == 1 + flags % 16
        pictures.add(picture)
    assert len(pictures) == len(entries)


def test_playback_gives_the_same_lines(guest, board, standard):
    if board != "pvr350":
        pytest.skip("it has no decoder")
    vbi.assert_unbroken(vbi.sliced(guest.output("replayed").read_bytes()), standard, 30)


def test_alsa_gives_the_tone(guest, board):
    if board != "pvr350":
        pytest.skip("probing again is slow, and the PCM stream is the same")
    assert_is_the_tone(guest.output("alsa").read_bytes())
