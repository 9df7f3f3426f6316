# SPDX-License-Identifier: MIT
"""Programs built against release 0.1.0 work with this library."""

import os
import pathlib
import re
import subprocess
from xml.etree import ElementTree

import pytest
from counter import frame_numbers
from tools import BUILD, ROOT, planes, vpvr

RELEASE = "3096378"
DESCRIPTION = ROOT / "tests/install/libvpvr-0.1.abi"
LIBRARY = BUILD / "libvpvr.so.0"


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, **options)
    assert done.returncode == 0, done.stdout.decode() + done.stderr.decode()
    return done.stdout


def differs(description):
    # abidiff compares no types of a function whose symbol has gained a version, so the release gets it too.
    description = re.sub(r"(<elf-symbol name='\w+')", r"\1 version='VPVR_0.1' is-default-version='yes'", description)
    pathlib.Path("release.abi").write_text(re.sub(r"(elf-symbol-id='\w+)", r"\1@@VPVR_0.1", description))
    done = subprocess.run(["abidiff", "--no-added-syms", "--headers-dir2", ROOT / "include/vpvr",
                           "--drop-private-types", "release.abi", LIBRARY], capture_output=True, text=True)
    return done.stdout + done.stderr if done.returncode else ""


def test_types_and_layouts_are_the_releases():
    description = DESCRIPTION.read_text()
    assert differs(description) == ""
    assert "vpvr_vbi_line" in differs(description.replace("layout-offset-in-bits='40'", "layout-offset-in-bits='48'"))


def test_the_releases_examples_run_unchanged():
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE, "include", "examples"], capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the release's commit")
    run("tar", "x", input=archive.stdout)
    # To the linker this is the release's library: its name, and its symbols without versions.
    names = [symbol.get("name") for symbol in ElementTree.parse(DESCRIPTION).iter("elf-symbol")]
    run("gcc", "-shared", "-Wl,-soname,libvpvr.so.0", "-o", "libvpvr.so", "-x", "c", "-",
        input="".join(f"void {name}(void) {{}}\n" for name in names).encode())
    for name in "embed", "record", "captions":
        run("gcc", "-Iinclude", f"examples/{name}.c", "-o", name, "-L.", "-lvpvr")
    pathlib.Path("in.scc").write_text(
        "Scenarist_SCC V1.0\n\n00:00:00:15\t9420 9470 c8e5 ecec ef80 942f\n\n00:00:01:00\t942c\n")
    vpvr("record", "-o", "in.mpg", "--duration", 1.5, "--captions", "in.scc")

    environment = {**os.environ, "LD_LIBRARY_PATH": str(BUILD)}
    assert b"RAM says: hello from card memory" in run("./embed", env=environment)
    assert re.fullmatch(rb"0\.\d\d to 1\.00 s: Hello\n", run("./captions", "in.mpg", env=environment))
    pathlib.Path("out.mpg").write_bytes(run("./record", "in.mpg", env=environment))
    assert frame_numbers(planes("out.mpg")) == list(range(45))
