# SPDX-License-Identifier: MIT
"""--trace and --fault."""

import re

import pytest

from tools import ROOT, planes, probe, refusal, vpvr

RECORD = ["record", "--duration", 0.7, "--size", "176x120"]


def traced(text):
    """Each line's time, kind and text."""
    lines = [line.split(None, 2) for line in text.splitlines()]
    return [(float(time), kind, rest) for time, kind, rest in lines]


@pytest.fixture(scope="module")
def clean():
    return vpvr(*RECORD, "-o", "-").stdout


def test_trace_accounts_for_the_recording(clean, tmp_path):
    assert vpvr(*RECORD, "-o", "-", "--trace", tmp_path / "t").stdout == clean
    lines = traced((tmp_path / "t").read_text())
    times = [time for time, _, _ in lines]
    assert times == sorted(times) and times[-1] > 0.7
    said = {(kind, text) for _, kind, text in lines}
    assert {
        ("call", "ENC_SET_FRAME_SIZE height=120 width=176 (mailbox 0)"),
        ("reg", "write DMA_CONTROL 0x00000002"),
        ("dma", "to the host: done"),
    } <= said
    assert any(kind == "irq" and text.startswith("raise DMA_TO_HOST") for kind, text in said)
    sizes = [re.search(r"bytes=(\d+)", text) for _, kind, text in lines if kind == "dma"]
    assert sum(int(size[1]) for size in sizes if size) == len(clean)


def test_kinds_and_results():
    script = b"call ENC_GET_VERSION 0 7\ncall 0xfe\nread I2C_GET_DATA\nwrite 0x2000100 5\n"

    def last(*options):
        done = vpvr("script", "-", "--trace", "-", *options, input=script, status=1)
        return [line[12:] for line in done.stderr.decode().splitlines() if line[0] == " "]

    calls = last("--trace-kinds", "call")
    assert all(line.startswith("call ") for line in calls)
    assert "call  ENC_GET_VERSION [1]=7 (mailbox 0)" in calls
    assert "call  ENC_GET_VERSION -> version=0x2060039" in calls
    assert "call  0xfe -> undefined" in calls
    usual = last()
    assert "reg   write 0x02000100 0x00000005" in usual and "I2C" not in "".join(usual)
    assert last("--trace-kinds", "fault,i2c-line") == ["i2c-line read I2C_GET_DATA 0x00000001"]


def test_trace_spares_other_files(tmp_path):
    kept = tmp_path / "kept"
    kept.write_text("wait 1ms\n")
    for command in (
        ["record", kept, "-o", tmp_path / "o.mpg"],
        ["record", "-o", kept],
        ["play", kept],
        ["script", kept],
        ["script", "/dev/null", "--captions", kept],
    ):
        refusal(*command, "--trace", f"{tmp_path}/./kept")
    refusal("vm", "--kernel", kept, "--trace", kept, "--", "true", status=125)
    refusal("script", "/dev/null", "--trace", kept, "--fault", "none", status=2)
    assert kept.read_text() == "wait 1ms\n"


@pytest.mark.parametrize("options, status, cause", [
    (["--trace", "/dev/full"], 1, "No space left"),
    (["--trace", "/dev/null/t"], 1, "cannot write"),
    (["--trace", "-", "--trace-kinds", "reg,"], 2, "reg|call|dma"),
    (["--trace-kinds", "reg"], 2, "needs --trace"),
    (["--fault", "dma"], 2, "dma-read-error, dma-write-error"),
    (["--fault", "i2c-silent=wm8775"], 2, "saa7115"),
    (["--fault", "dead-decoder", "--board", "pvr150"], 2, "only the pvr350"),
    (["--fault", "no-signal"] * 33, 2, "at most 32"),
    (["--fault", "no-signal"], 0, "no fault fired"),
])
def test_says_what_is_wrong(options, status, cause):
    assert cause in refusal("script", "/dev/null", *options, status=status)


def test_manual_has_every_fault():
    kinds = re.findall(r"^  ([a-z0-9-]+)", vpvr("script", "/dev/null", "--fault", "help")
                       .stdout.decode(), re.M)
    manual = (ROOT / "docs/faults.md").read_text().split("\n## The trace")[0]
    assert kinds and kinds == re.findall(r"^\| `([a-z0-9-]+)", manual, re.M)


def test_dma_errors_leave_the_same_bytes(clean):
    faults = ["dma-hang", "dma-write-error@2,times=3", "dma-list-error@8"]
    done = vpvr(*RECORD, "-o", "-", *(f"--fault={fault}" for fault in faults),
                "--trace", "-", "--trace-kinds", "fault")
    assert done.stdout == clean
    fired = [text for _, _, text in traced(done.stderr.decode())]
    assert fired == ["dma-hang"] + ["dma-write-error"] * 3 + ["dma-list-error"]


def test_dead_encoder_keeps_the_recording(clean, tmp_path):
    out = tmp_path / "o.mpg"
    assert "stopped delivering" in refusal(*RECORD, "-o", out, "--fault", "dead-encoder@20")
    assert len(planes(out, clean=False)) >= 5 and clean.startswith(out.read_bytes())


def test_lost_signal_is_black(tmp_path):
    vpvr(*RECORD, "-o", tmp_path / "o.mpg", "--fault", "no-signal@6,times=4")
    dark = [frame.mean() < 20 for frame in planes(tmp_path / "o.mpg")]
    assert dark == [False] * 5 + [True] * 4 + [False] * 12


@pytest.mark.parametrize("spec, bits", [("pts-wrap", 33), ("pts-wrap=32", 32)])
def test_pts_wraps(spec, bits, tmp_path):
    vpvr(*RECORD, "-o", tmp_path / "o.mpg", "--fault", spec)
    times = sorted(packet["pts"] for packet in probe(tmp_path / "o.mpg", "packets", "v"))
    assert [pts % 2**33 for pts in times] == [
        (2**bits - 45000 + 3003 * frame) % 2**33 for frame in range(21)
    ]


def test_fault_help_needs_nothing_else():
    for command in "record", "play", "script", "vm", "serve":
        assert b"dma-write-error" in vpvr(command, "--fault", "help").stdout
