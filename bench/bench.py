# SPDX-License-Identifier: MIT
"""Usage: bench.py BUILD-DIRECTORY CLIP [ROW...]

Measures each row beside its peer, in turns, and prints a Markdown table. The status is 1 if a row
misses its target.
"""

import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator

from check_rows import check, only
from measure import FFMPEG, FRAME_RATE, FRAMES, Command, Row, Usage, make_clip, race, run
from record_rows import record

GUEST_ROUNDS = 2
RECORDING_BYTES = 400_000_000
IDLE_SECONDS = 5


def play(vpvr: str) -> Iterator[Row]:
    run([vpvr, "record", "clip.y4m", "-o", "played.mpg"])
    run([*FFMPEG, "-f", "lavfi", "-i", "testsrc2=s=720x480,format=rgba,colorchannelmixer=aa=0.5",
         "-frames:v", "1", "osd.png"])
    graph = "[0:v]scale=540:360:interl=1,pad=720:480:90:60[video];[video][1]overlay"
    yield race("`vpvr play` in a window under an OSD, against FFmpeg",
               [vpvr, "play", "played.mpg", "-o", "-", "--window", "540x360+90+60", "--osd", "osd.png"],
               [*FFMPEG, "-threads", "2", "-i", "played.mpg", "-i", "osd.png", "-filter_complex", graph,
                "-an", "-f", "null", "-"], 0.75)


def kernels(vpvr: str) -> Iterator[Row]:
    rows = {"hm12": ("HM12 to I420, a PAL frame, against libyuv", 0.9),
            "blit": ("32-bit blend of a PAL frame, against libyuv", 1.0)}
    program = pathlib.Path(vpvr).parent / "bench/bench-kernels"
    for line in subprocess.run([program], capture_output=True, text=True, check=True).stdout.splitlines():
        name, ours, peer = line.split()
        yield Row(rows[name][0], f"{float(ours) * 1e6:.1f} µs", f"{float(peer) * 1e6:.1f} µs",
                  float(ours) / float(peer), rows[name][1])


def vbi(vpvr: str) -> Iterator[Row]:
    cues = "".join(f"00:00:{second:02}:00\t9420 9420 9470 9470 c8e5 ecec ef80 942f 942f\n\n"
                   for second in range(1, 26, 2))
    pathlib.Path("cues.scc").write_text(f"Scenarist_SCC V1.0\n\n{cues}")
    run([vpvr, "record", "clip.y4m", "-o", "part.mpg", "--captions", "cues.scc"])
    part = pathlib.Path("part.mpg").read_bytes()
    with open("long.mpg", "wb") as whole:
        while whole.tell() < RECORDING_BYTES:
            whole.write(part)
    yield race("`vpvr vbi` on 400 MB, against FFmpeg's demuxing", [vpvr, "vbi", "long.mpg"],
               [*FFMPEG, "-v", "quiet", "-i", "long.mpg", "-map", "0", "-c", "copy", "-f", "null", "-"], 0.33)


def guest(vpvr: str) -> Iterator[Row]:
    yield race("A guest that captures 100 kB, against one that runs `true`",
               [vpvr, "vm", "--", "head", "-c", "100000", "/dev/video0"], [vpvr, "vm", "--", "true"],
               3, GUEST_ROUNDS)


def cpu_seconds(pid: int) -> float:
    fields = pathlib.Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def idle(vpvr: str) -> Iterator[Row]:
    command = [vpvr, "vm", "--", "sh", "-c", "true </dev/video0; echo; cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout and process.stdout.readline()
        before = cpu_seconds(process.pid)
        time.sleep(IDLE_SECONDS)
        share = 100 * (cpu_seconds(process.pid) - before) / IDLE_SECONDS
    yield Row("A booted card doing nothing: % of a core", f"{share:.1f}%", "", share, 3)


def growth(vpvr: str) -> Iterator[Row]:
    """One long run against the mean of ten short ones around it, which meet as much noise."""
    def commands(name: str, frames: int) -> dict[str, Command]:
        return {"record": [vpvr, "record", "clip.y4m", "-o", name, "--duration", str(frames / FRAME_RATE)],
                "play": [vpvr, "play", name, "-o", "-"]}

    for name, command in commands("short.mpg", FRAMES).items():
        shorts = [run(command) for _ in range(5)]
        long = run(commands("long.mpg", 10 * FRAMES)[name])
        shorts += [run(command) for _ in range(5)]
        short = Usage(sum(usage.seconds for usage in shorts) / 10, max(usage.kibibytes for usage in shorts))
        yield Row(f"`vpvr {name}` at ten times the length: time", f"{long.seconds:.2f} s",
                  f"{short.seconds:.2f} s", long.seconds / short.seconds, 11)
        yield Row("Its memory", f"{long.kibibytes / 1024:.0f} MiB", f"{short.kibibytes / 1024:.0f} MiB",
                  long.kibibytes / short.kibibytes, 1.05)


def main(build: str, clip: str, *chosen: str) -> int:
    benches: list[Callable[[str], Iterator[Row]]] = [record, play, kernels, vbi, guest, idle, growth,
                                                     only, check]
    names = [bench.__name__ for bench in benches]
    if not os.path.isfile(clip) or not set(chosen) <= set(names):
        sys.exit(f"Usage: make bench CLIP=natural-video.mp4 [ROWS='{' '.join(names)}']")
    vpvr, clip = os.path.abspath(f"{build}/vpvr"), os.path.abspath(clip)
    directory = tempfile.mkdtemp(prefix="vpvr-bench-")
    missed = False
    try:
        os.chdir(directory)
        make_clip(clip, "clip.y4m")
        print("| Work | vpvr | Peer | Figure | At most | |\n|---|---|---|---|---|---|")
        for bench in benches:
            for row in bench(vpvr) if not chosen or bench.__name__ in chosen else ():
                missed |= row.figure > row.limit
                print(f"| {row.work} | {row.ours} | {row.peer} | {row.figure:.2f} | {row.limit:g} | "
                      f"{'missed' if row.figure > row.limit else 'met'} |", flush=True)
    finally:
        shutil.rmtree(directory)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
