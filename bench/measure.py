# SPDX-License-Identifier: MIT
"""What the rows of the bench share."""

import dataclasses
import os
import subprocess
import sys
import time
from collections.abc import Sequence

FRAMES = 800
FRAME_RATE = 30000 / 1001
ROUNDS = 5
RETIME = "settb=1001/30000,setpts=N"
FFMPEG = ["ffmpeg", "-nostdin", "-y", "-v", "error"]

Command = Sequence[str]


@dataclasses.dataclass
class Row:
    work: str
    ours: str
    peer: str
    figure: float
    limit: float


@dataclasses.dataclass
class Usage:
    seconds: float
    kibibytes: int


def run(command: Command) -> Usage:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"bench: this failed: {' '.join(command)}")
    return Usage(time.perf_counter() - start, usage.ru_maxrss)


def race(work: str, ours: Command, peer: Command, limit: float, rounds: int = ROUNDS) -> Row:
    """The best time of each."""
    best = [float("inf")] * 2
    for _ in range(rounds):
        for side, command in enumerate((ours, peer)):
            best[side] = min(best[side], run(command).seconds)
    return compare(work, best[0], best[1], limit)


def compare(work: str, ours: float, peer: float, limit: float) -> Row:
    return Row(work, f"{ours:.2f} s", f"{peer:.2f} s", ours / peer, limit)


def make_clip(source: str, name: str, graph: str = "null") -> None:
    """The source through a filter graph, as FRAMES frames of NTSC."""
    run([*FFMPEG, "-stream_loop", "-1", "-i", f"file:{source}", "-an", "-frames:v", str(FRAMES),
         "-filter_complex", f"scale=720:480,format=yuv420p,{RETIME},{graph},{RETIME}", "-r", "30000/1001", name])
