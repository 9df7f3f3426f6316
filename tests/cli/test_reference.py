# SPDX-License-Identifier: MIT
import re

from tools import ROOT, vpvr


def reference():
    return vpvr("reference").stdout.decode()


def test_stored_page_is_current():
    assert (ROOT / "docs/reference.md").read_text() == reference(), "run `make docs`"


def test_every_row_says_what_happens_and_why():
    rows = re.findall(r"^\| 0x.*", reference(), re.M)
    assert len(rows) > 150
    for row in rows:
        assert re.search(r"\w\W* \| (documentation|Linux|our choice)[\w, ]* \|$", row), row


def test_every_command_has_a_register_level_test():
    """scripts/prove-command-tests shows that these tests notice when the call is left out."""
    commands = re.findall(r"^\| 0x\w\w \| `(\w+)`", reference(), re.M)
    assert len(commands) == 83
    tests = "".join(path.read_text() for path in (ROOT / "tests/card").glob("*.c"))
    assert set(commands) - set(re.findall(r"\w\([\w>()-]+,\s+(\w+),", tests)) == set()
