# SPDX-License-Identifier: MIT
"""Runs shell steps against Linux's driver. A boot takes seconds, so one serves many tests:

    @pytest.fixture(scope="module")
    def guest(tmp_path_factory):
        return boot(tmp_path_factory.mktemp("guest"), {"info": "v4l2-ctl --info"})

    def test_driver(guest):
        assert "ivtv" in guest.text("info")

VPVR_TEST_KERNEL and VPVR_TEST_QEMU choose another kernel or QEMU for all of them.
"""

import dataclasses
import os
import pathlib
import re
import shlex

from tools import vpvr

TIMEOUT = 240
PACK = 2048
OPTIONS = ["--timeout", str(TIMEOUT)]
for option in "kernel", "qemu":
    if chosen := os.environ.get(f"VPVR_TEST_{option.upper()}"):
        OPTIONS += [f"--{option}", os.path.abspath(chosen)]

CARD_DRIVERS = r"ivtv|tveeprom|saa71|msp34|tuner|tda9887|cx2584|wm8775|cx2341x"
# Linux has two chances to answer a vertical sync within 6 ms, which a busy host can deny it.
SLOW_HOST = "Mode change failed to sync to decoder"


@dataclasses.dataclass
class Guest:
    directory: pathlib.Path  # the steps' current directory
    log: str  # all of the kernel's
    remarks: list  # the lines that vpvr printed, such as the card's complaints, without its notes

    def output(self, step):
        """The file with a step's standard output. The step must have succeeded."""
        status = (self.directory / f"{step}.status").read_text().strip()
        errors = (self.directory / f"{step}.err").read_text(errors="replace")
        assert status == "0", f"step {step} gave status {status}: {errors}"
        return self.directory / f"{step}.out"

    def text(self, step):
        return self.output(step).read_text()

    def driver_warnings(self):
        """What the card's drivers logged as a warning or worse."""
        return [line for line in self.text("warnings").splitlines()
                if re.search(CARD_DRIVERS + "|nobody cared|WARNING", line) and SLOW_HOST not in line]


def boot(directory, steps, *options, timeout=TIMEOUT):
    """Runs each of a dictionary of shell commands, in order and whatever became of the last."""
    steps = {**steps, "warnings": "dmesg --level=emerg,alert,crit,err,warn"}
    script = "".join(
        f"(set -e; eval {shlex.quote(command)}) >{name}.out 2>{name}.err; echo $? >{name}.status\n"
        for name, command in steps.items()
    )
    done = vpvr("vm", *OPTIONS, "--timeout", timeout, "--dmesg", "kernel.log", *options, "--",
                "sh", "-c", script, cwd=directory, timeout=timeout + TIMEOUT)
    return Guest(directory, (directory / "kernel.log").read_text(errors="replace"),
                 [line for line in done.stderr.decode().splitlines() if ": note: " not in line])


def whole_pictures(capture):
    """A copy of an MPEG capture that was cut off anywhere, without the picture that was cut."""
    data = capture.read_bytes()
    last_picture = data.rindex(b"\0\0\1\0", 0, len(data) // PACK * PACK)
    copy = capture.with_suffix(".mpg")
    copy.write_bytes(data[:last_picture // PACK * PACK])
    return copy
