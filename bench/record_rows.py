# SPDX-License-Identifier: MIT
"""`vpvr record` against FFmpeg, on several kinds of video that are all made from the one clip."""

import os
import re
import subprocess
from collections.abc import Iterator

from measure import FFMPEG, FRAME_RATE, FRAMES, RETIME, Command, Row, make_clip, race, run

BIT_RATE = 6_000_000
LIMIT = 0.75
KINDS = {
    "the clip": "null",
    # The first frame, with a small copy of the clip that crosses it.
    "a still camera with noise": f"split[a][b];[a]trim=end_frame=1,loop=-1:1,{RETIME}[still];"
                                 "[b]scale=120:160[figure];[still][figure]overlay=x='mod(3*n,600)':y=200,"
                                 "noise=alls=4:allf=t",
    "fast motion": "framestep=3",
    "interlaced video": "interlace=lowpass=0",
}


def ours(vpvr: str, clip: str, bit_rate: int = BIT_RATE) -> Command:
    return [vpvr, "record", clip, "-o", "ours.mpg", "--bitrate", str(bit_rate), "--peak-bitrate", "8M",
            "--gop", "15", "--b-frames", "2", "--closed-gop"]


def peer(clip: str) -> Command:
    return [*FFMPEG, "-i", clip, "-f", "lavfi", "-i", "anullsrc=r=48000:cl=stereo", "-shortest",
            "-threads", "2", "-c:v", "mpeg2video", "-flags", "+ilme+ildct+cgop", "-sc_threshold",
            "1000000000", "-b:v", str(BIT_RATE), "-maxrate", "8M", "-bufsize", "1835008", "-g", "15",
            "-bf", "2", "-c:a", "mp2", "-b:a", "224k", "-f", "vob", "peer.mpg"]


def luma_psnr(recording: str, clip: str) -> float:
    in_step = "[0]settb=1,setpts=N[a];[1]settb=1,setpts=N[b];[a][b]psnr"
    command = ["ffmpeg", "-nostdin", "-i", recording, "-i", clip, "-lavfi", in_step, "-an", "-f", "null", "-"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return float(re.findall(r"PSNR y:([\d.]+)", log)[0])


def rows(kind: str, command: Command, clip: str) -> Iterator[Row]:
    yield race(f"`vpvr record` of {kind}, against FFmpeg", command, peer(clip), LIMIT)
    figures = [(luma_psnr(name, clip), os.path.getsize(name) / 1e6) for name in ("ours.mpg", "peer.mpg")]
    mine, theirs = (f"{psnr:.2f} dB, {size:.1f} MB" for psnr, size in figures)
    yield Row("Its luma PSNR: dB below FFmpeg's", mine, theirs, figures[1][0] - figures[0][0], 0)


def record(vpvr: str) -> Iterator[Row]:
    for kind, graph in KINDS.items():
        make_clip("clip.y4m", "kind.y4m", graph)
        yield from rows(kind, ours(vpvr, "kind.y4m"), "kind.y4m")

    # FFmpeg spends less than it is asked to on an easy clip.
    run(peer("clip.y4m"))
    bit_rate = BIT_RATE
    for _ in range(2):
        run(ours(vpvr, "clip.y4m", bit_rate))
        excess = os.path.getsize("ours.mpg") - os.path.getsize("peer.mpg")
        bit_rate -= round(8 * excess * FRAME_RATE / FRAMES)
    yield from rows("the clip at FFmpeg's file size", ours(vpvr, "clip.y4m", bit_rate), "clip.y4m")
