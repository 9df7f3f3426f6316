# SPDX-License-Identifier: MIT
"""Ten minutes of capture and playback under the OSD on a busy host, then 200 starts and stops."""

import concurrent.futures
import os
import subprocess

import guest
import numpy as np
import pytest
from counter import frame_number

SECONDS = int(os.environ.get("VPVR_TEST_SECONDS", 600))
STARTS = 200
UNSENT_FRAMES = 30  # at most, in the last 64 KiB buffer, which Linux keeps since it is not full
FRAME = 720 * 480
MARK = len(b"FRAME\n")
STEPS = {
    # White over the top of the picture; the rest is keyed out, and shows the counter.
    "osd": r"""modprobe ivtvfb; v4l2-ctl -d /dev/video48 --set-fbuf chromakey=1
               head -c 100000 /dev/zero | tr '\0' '\377' >/dev/fb0""",
    "loop": f"timeout {SECONDS} cat /dev/video0 | tee capture.mpg >/dev/video16",
    "starts": f"""for i in $(seq {STARTS}); do head -c 100000 /dev/video0 >start$i.mpg; done""",
}


def watch_tv(path):
    """Each frame's number, and whether the OSD lay over it."""
    with open(path, "rb") as tv:
        tv.readline()
        seen = []
        while frame := tv.read(MARK + 2 * FRAME):
            luma = np.frombuffer(frame, np.uint8, FRAME, MARK).reshape(480, 720)
            seen.append((frame_number(luma), luma[50, 50:670].min() > 230))
        return seen


def captured_numbers(path):
    command = ["ffmpeg", "-v", "quiet", "-i", path, "-an", "-fps_mode", "passthrough", "-vf",
               "extractplanes=y", "-f", "rawvideo", "-"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as decoder:
        frames = iter(lambda: decoder.stdout.read(FRAME), b"")
        return [frame_number(np.frombuffer(frame, np.uint8).reshape(480, 720)) for frame in frames]


@pytest.fixture
def busy_host():
    burners = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(os.cpu_count())]
    yield
    for burner in burners:
        burner.kill()
        burner.wait()


def test_soak(tmp_path, busy_host):
    os.mkfifo("tv.y4m")
    with concurrent.futures.ThreadPoolExecutor() as pool:
        watching = pool.submit(watch_tv, "tv.y4m")
        booted = guest.boot(tmp_path, STEPS, "--tv-out", "tv.y4m", timeout=SECONDS + 1800)
    for step in STEPS:
        booted.output(step)

    # The last pictures before the cut may lack their neighbours.
    numbers = captured_numbers("capture.mpg")[:-3]
    shown = [(number, covered) for number, covered in watching.result() if 0 <= number < len(numbers)]
    print(f"\n{len(numbers)} frames captured, {len(shown)} TV frames, load {os.getloadavg()[1]:.1f}")
    assert booted.driver_warnings() == [] and booted.remarks == []
    assert len(numbers) > 10 * SECONDS and numbers == list(range(len(numbers)))
    played = sorted({number for number, _ in shown})
    assert played == numbers[:len(played)] and len(played) >= len(numbers) - UNSENT_FRAMES
    assert all(covered for _, covered in shown)
    assert [captured_numbers(f"start{i + 1}.mpg")[0] for i in range(STARTS)] == [0] * STARTS
