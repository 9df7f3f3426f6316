# SPDX-License-Identifier: MIT
"""vpvr record embeds captions and teletext."""

import pytest
import vbi
from counter import frame_numbers
from tools import planes, vpvr


@pytest.mark.parametrize("board", ["pvr350", "pvr150"])
@pytest.mark.parametrize("standard", ["ntsc", "pal"])
def test_each_picture_has_its_lines(tmp_path, board, standard):
    recording = tmp_path / "out.mpg"
    done = vpvr("record", "-o", recording, "--duration", 2, "--size", "352x240", "--board", board,
                *vbi.write_input(tmp_path, standard))
    assert done.stderr == b""
    numbers = frame_numbers(planes(recording))
    assert len(numbers) == {"ntsc": 60, "pal": 50}[standard]
    assert vbi.embedded(recording.read_bytes()) == [vbi.sent(standard, n) for n in numbers]


def test_other_stream_types_warn(tmp_path):
    done = vpvr("record", "-o", "-", "--duration", 0.2, "--stream-type", "ts",
                *vbi.write_input(tmp_path, "ntsc"))
    assert b"only --stream-type ps" in done.stderr
    assert done.stdout and b"itv0" not in done.stdout
