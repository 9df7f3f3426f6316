# SPDX-License-Identifier: MIT
"""What `make install` and `make deb` give, used as someone without the checkout would."""

import os
import pathlib
import re
import shlex
import subprocess

import pytest
from counter import frame_numbers
from tools import BUILD, ROOT, planes, vpvr

PREFIX = "/opt/pvr"
HEADERS = ["chip.h", *sorted(path.name for path in (ROOT / "include/vpvr").iterdir())]


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, **options)
    assert done.returncode == 0, done.stdout.decode() + done.stderr.decode()
    return done.stdout.decode(errors="replace")


def make(*arguments):
    run("make", "-C", ROOT, f"BUILD={BUILD}", *arguments)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    stage = tmp_path_factory.mktemp("stage")
    make("install", f"PREFIX={PREFIX}", f"DESTDIR={stage}")
    assert os.listdir(stage) == ["opt"]
    return stage / PREFIX[1:]


@pytest.fixture(scope="module")
def library(prefix):
    (found,) = prefix.glob("**/libvpvr.so")
    return found


@pytest.fixture(scope="module")
def flags(prefix, library):
    """With no other library's pkg-config file in reach."""
    where = {"PKG_CONFIG_LIBDIR": str(library.parent / "pkgconfig"),
             "PKG_CONFIG_SYSROOT_DIR": str(prefix.parent.parent)}
    found = run("pkg-config", "--cflags", "--libs", "vpvr", env={**os.environ, **where})
    return [*shlex.split(found), f"-Wl,-rpath,{library.parent}"]


def test_library_exports_its_api_and_nothing_else(prefix, library):
    headers = "".join(path.read_text() for path in (prefix / "include/vpvr").iterdir())
    declared = set(re.findall(r"^VPVR_API [^;(]*?(\w+)\(", headers, re.M))
    symbols = run("nm", "-D", "--defined-only", "--format=just-symbols", library).split()
    assert {symbol.split("@@VPVR_")[0] for symbol in symbols if "@@" in symbol} == declared
    assert all("@@" in symbol or symbol.startswith("VPVR_") for symbol in symbols)
    assert "[libvpvr.so.0]" in run("readelf", "-d", library)


@pytest.mark.parametrize("compiler, language, standard", [("gcc", "c", "c99"), ("g++", "c++", "c++11")])
def test_each_header_stands_alone(flags, compiler, language, standard):
    for header in HEADERS:
        source = f"#include <vpvr/{header}>\nint main(void) {{ return !vpvr_version(); }}\n"
        run(compiler, f"-std={standard}", "-Wall", "-Wextra", "-pedantic", "-Werror", "-x", language,
            "-", "-o", "alone", *flags, input=source.encode())
    run("./alone")


def test_numbers_versions_and_kinds_of_error(flags, library):
    reference = vpvr("reference").stdout.decode()
    header = (library.parent / next(word[2:] for word in flags if word.startswith("-I")) / "vpvr/chip.h").read_text()
    for code, name in re.findall(r"^\| (0x\w+) \| `?(\w+)", reference, re.M):
        assert re.search(rf"(?i)^#define VPVR_(REG_)?{name} {code}u$", header, re.M), name
    run("gcc", ROOT / "tests/install/kinds.c", "-o", "kinds", *flags)
    version = re.search(r"^Version: (.*)", (library.parent / "pkgconfig/vpvr.pc").read_text(), re.M)[1]
    assert run("./kinds") == f"{version} {version}\n" and f"vpvr ({version})" in (ROOT / "debian/changelog").read_text()


def example(name, prefix, flags):
    run("gcc", prefix / f"share/doc/vpvr/examples/{name}.c", "-o", name, *flags)
    return f"./{name}"


def test_embedding_example(prefix, flags):
    assert run(example("embed", prefix, flags)).splitlines() == [
        "PCI device 4444:0803", "interrupt 1, and RAM says: hello from card memory"]


def test_recording_example(prefix, flags):
    run(prefix / "bin/vpvr", "record", "-o", "in.mpg", "--duration", 1)
    run("sh", "-c", f"{example('record', prefix, flags)} in.mpg >out.mpg")
    assert frame_numbers(planes("out.mpg")) == list(range(30))


def test_captions_example(prefix, flags):
    pathlib.Path("in.scc").write_text(
        "Scenarist_SCC V1.0\n\n00:00:01:00\t9420 9470 c8e5 ecec ef80 942f\n\n00:00:02:00\t942c\n")
    vpvr("record", "-o", "in.mpg", "--duration", 3, "--size", "64x64", "--captions", "in.scc")
    assert run(example("captions", prefix, flags), "in.mpg") == "1.17 to 2.00 s: Hello\n"


def commands():
    return re.findall(r"^  ([a-z0-9]+)  ", vpvr("--help").stdout.decode(), re.M)


def test_man_page_has_every_command_option_and_example(prefix):
    done = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n",
                           prefix / "share/man/man1/vpvr.1"], capture_output=True, text=True)
    assert done.stderr == "" and len(commands()) > 10
    for command in commands():
        text = vpvr(command, "--help").stdout.decode()
        assert text.split("Example:\n")[1].strip() in done.stdout
        for option in re.findall(r"^  (?:-., )?(--\S+)", text, re.M):
            assert re.search(rf"^ +(-., )?{option}\b", done.stdout, re.M), option


@pytest.mark.parametrize("line, offers", [
    ("re", "record reference"),
    ("record --b", "--bitrate --b-frames --board"),
    ("vm --board pvr", "pvr350 pvr250 pvr150 pvr500"),
    ("vbi --format s", "srt scc"),
    ("hm12 d", "decode"),
    ("check --only read-bl", "read-blocks"),
    ("record -o a", ""),
    ("vm -- ls --b", ""),
])
def test_completion(prefix, line, offers):
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _vpvr "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    assert run("bash", "-c", script, "bash", prefix / "share/bash-completion/completions/vpvr",
               prefix / "bin/vpvr", *line.split()).split() == offers.split()


def test_debian_package():
    make("deb")
    (package,) = BUILD.glob(f"vpvr_{vpvr('--version').stdout.decode().split()[1]}_*.deb")
    needed = re.findall(r"(?:^|, )([^ ,\n]+)", run("dpkg-deb", "--field", package, "Depends"))
    assert {"qemu-system-x86", "kmod", "libtwolame0", "libzvbi0"} <= set(needed)
    assert not any(name.endswith("-dev") for name in needed)
    run("lintian", "--fail-on", "error,warning", "--allow-root", package)
    run("dpkg-deb", "--extract", package, "root")
    assert "prefix=/usr\n" in next(pathlib.Path("root").glob("**/vpvr.pc")).read_text()
    run("root/usr/bin/vpvr", "record", "-o", "out.mpg", "--duration", 0.2)
    assert frame_numbers(planes("out.mpg")) == list(range(6))
