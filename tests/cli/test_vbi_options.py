# SPDX-License-Identifier: MIT
"""What --captions and --teletext refuse."""

import pytest
from tools import refusal

HEADER = b"Scenarist_SCC V1.0\n\n"
CAPTIONS = ["--captions"]
TELETEXT = ["--standard", "pal", "--teletext"]


@pytest.mark.parametrize("option, contents, cause", [
    (CAPTIONS, b"", "is empty"),
    (CAPTIONS, b"\x01\x00\x00\x00\xff", "not text"),
    (CAPTIONS, b"1\n00:00:01,000 --> 00:00:02,000\n", 'line 1: "1" is not "Scenarist_SCC'),
    (CAPTIONS, HEADER + b"00:00:01:30\t942c\n", 'line 3: "00:00:01:30" is not a time code'),
    (CAPTIONS, HEADER + b"00:00:01\t942c\n", 'line 3: "00:00:01" is not a time code'),
    (CAPTIONS, (HEADER + b"00:00:01:00\t942c 94").decode().encode("utf-16"), 'line 3: "94"'),
    (TELETEXT, b"", "is empty"),
    (TELETEXT, bytes(100), "offset 84: the last packet has 16 bytes"),
])
def test_malformed_file_is_named_with_the_place(tmp_path, option, contents, cause):
    (tmp_path / "data").write_bytes(contents)
    line = refusal("record", *option, "data", "-o", "out.mpg", cwd=tmp_path)
    assert line.startswith("vpvr: data") and cause in line
    assert not (tmp_path / "out.mpg").exists()


def test_each_needs_its_standard(tmp_path):
    record = ["record", "-o", tmp_path / "out.mpg"]
    assert "ntsc" in refusal(*record, "--captions", "a.scc", "--standard", "pal", status=2)
    assert "pal" in refusal(*record, "--teletext", "a.t42", status=2)


@pytest.mark.parametrize("option, contents", [(CAPTIONS, HEADER), (TELETEXT, bytes(42))])
@pytest.mark.parametrize("outputs", [["-o"], ["-o", "out.mpg", "--tv-out"]])
def test_no_output_replaces_them(tmp_path, option, contents, outputs):
    (tmp_path / "data.y4m").write_bytes(contents)
    assert "input" in refusal("record", *option, "data.y4m", *outputs, "data.y4m", cwd=tmp_path)
    assert (tmp_path / "data.y4m").read_bytes() == contents
