# SPDX-License-Identifier: MIT
"""vpvr check, on Debian's kernel."""

import os
import pathlib
import re
import shlex
import subprocess
from xml.etree import ElementTree

import pytest
from guest import OPTIONS, TIMEOUT
from kernels import prepare, program, write
from tools import VPVR, refusal, vpvr

KERNEL_AND_QEMU = OPTIONS[2:]


def test_driver_passes():
    names = [line.split()[0] for line in vpvr("check", "--list").stdout.decode().splitlines()]
    assert {"read-blocks", "fb-load-headless"} <= set(names)
    chosen = "probe,mpeg,yuv,vbi-leftover,read-blocks,fb-load-headless,dma-write-error,dead-encoder"
    tap = vpvr("check", *KERNEL_AND_QEMU, "--only", chosen, "--junit", "out.xml").stdout.decode()
    assert tap.startswith("TAP version 13\n1..8\n")
    assert len(re.findall(r"^ok \d+ - [\w-]+$", tap, re.M)) == 7
    assert re.search(r"^not ok \d+ - vbi-leftover # TODO known fault", tap, re.M)
    suite = ElementTree.parse("out.xml").getroot()
    assert (suite.get("tests"), suite.get("failures"), suite.get("skipped")) == ("8", "0", "1")
    assert {case.get("name") for case in suite} == set(chosen.split(","))


def test_jobs_change_neither_verdicts_nor_order():
    runs = [vpvr("check", *KERNEL_AND_QEMU, "--only", "mpeg,vbi-leftover,play-vsync,bounce-capture", "--jobs", jobs,
                 timeout=900).stdout for jobs in (1, 3)]
    assert runs[0] == runs[1] and runs[0].count(b"ok ") == 4


def test_failure_says_why_and_the_rest_go_on():
    # Without buffers the driver makes no YUV node.
    tap = vpvr("check", *KERNEL_AND_QEMU, "--only", "probe,mpeg", "--junit", "out.xml", "--append",
               "ivtv.enc_yuv_buffers=0", status=1).stdout.decode()
    assert re.findall(r"^(not ok|ok) \d+ - (\S+)", tap, re.M) == [("not ok", "probe"), ("ok", "mpeg")]
    assert "video32" in ElementTree.parse("out.xml").find("testcase/failure").get("message")


def test_what_cannot_be_tested_is_no_verdict():
    assert "nothing" in refusal("check", "--kernel", "nothing", status=125)
    assert "nothing" in refusal("check", "--qemu", "nothing", "--junit", "out.xml", status=125)
    assert ElementTree.parse("out.xml").getroot().get("errors") == "1"
    assert "--list" in refusal("check", "--only", "probe,nonsense", status=2)
    assert "TV output" in refusal("check", "--board", "pvr150", "--only", "fb-load-headless", status=2)


def results(tap):
    return re.findall(r"^(not ok|ok) \d+ - (\S+)", tap, re.M)


def check(*arguments, status=0, **options):
    return vpvr("check", *KERNEL_AND_QEMU, *arguments, status=status, **options).stdout.decode()


def changed_ivtv(old, new, function=None):
    """The kernel's own ivtv.ko with some bytes replaced, and so without its signature."""
    module = prepare(*OPTIONS[:4] if "--kernel" in OPTIONS else []).files["ivtv.ko"]
    start, end = 0, len(module)
    if function:
        write(".", {"ivtv.ko": module})
        tables = subprocess.check_output(["readelf", "-WSs", "ivtv.ko"], text=True)
        address, size, section = re.search(rf": (\w+) +(\d+) FUNC .* (\d+) {function}$", tables, re.M).groups()
        start = int(re.search(rf"\[ *{section}\] \S+ +\S+ +\S+ (\w+)", tables)[1], 16) + int(address, 16)
        end = start + int(size)
    assert old in module[start:end] and len(old) == len(new)
    module = module[:start] + module[start:end].replace(old, new) + module[end:]
    write(".", {"it's changed.ko": module.removesuffix(b"~Module signature appended~\n")})
    return "--module", "it's changed.ko"


def test_driver_that_never_syncs_to_the_decoder():
    """In the place of the line counter, it reads a register that always holds a large number."""
    module = changed_ivtv((0x28c0).to_bytes(4, "little"), (0x50).to_bytes(4, "little"), "ivtv_s_std_dec")
    assert "changes of standard failed to sync to decoder" in check(*module, "--only", "standard-sync", status=1)


def test_broken_module_is_new_and_its_command_shows_it_again():
    pathlib.Path("before.tap").write_text("TAP version 13\n1..3\nok 1 - probe\nok 2 - mpeg\nok 3 - yuv\n")
    tap = check(*changed_ivtv(b"WinTV PVR-350\0", b"WinTV PVR-999\0"), "--only", "probe",
                "--baseline", "before.tap", status=1)
    assert re.search(r"^# New:\n# \* .*PVR-999.*\n#     met by probe$", tap, re.M)
    assert tap.endswith("# Against the baseline: 1 new, 0 fixed, 0 unchanged\n")

    pathlib.Path("broken.tap").write_text(tap)
    again = shlex.split(re.search(r"again: vpvr (.*)", tap)[1])
    tap = vpvr(*again, "--baseline", "broken.tap").stdout.decode()
    assert results(tap) == [("not ok", "probe")] and "0 new, 0 fixed, 1 unchanged" in tap


def test_warning_of_the_first_probe_is_charged_to_the_first_check():
    tap = check("--append", "ivtv.cardtype=99", "--only", "yuv,pcm", status=1)
    assert results(tap) == [("not ok", "yuv"), ("ok", "pcm")]
    assert "# signature: log: ivtv0: Unknown user specified type" in tap
    assert "# own result: passed" in tap and "--only boot" in tap


def test_driver_that_does_not_take_the_card_is_one_failure():
    tap = check("--append", "ivtv.cardtype=-1", "--only", "boot,probe,mpeg", status=1)
    assert results(tap) == [("not ok", "boot"), ("ok", "probe"), ("ok", "mpeg")]
    assert tap.count("# SKIP ivtv did not take the card") == 2


@pytest.fixture
def before_modprobe(monkeypatch):
    """Has the guest run a script whenever a check loads a module.

    Each boot notes its initramfs, which names the checks to come: one that is tried again for a
    mismeasured timer does not count twice.
    """
    monkeypatch.setenv("PATH", os.path.abspath("bin") + ":" + os.environ["PATH"])
    qemu = os.environ.get("VPVR_TEST_QEMU", "qemu-system-x86_64")
    program("qemu", f"""for word; do
        [ "$last" != -initrd ] || md5sum <"$word" | cut -c-32 >>{os.path.abspath("boots")}; last=$word
        done; exec {qemu} "$@" """)
    return lambda script: program("bin/modprobe", f'{script}\nexec /sbin/modprobe "$@"')


@pytest.mark.parametrize("headline, signature, boots", [
    ("WARNING: CPU: 0 PID: $$ at ivtv.c:1 ivtv_open+0x$$/0x99 [ivtv]", "WARNING in ivtv_open", 1),
    ("BUG: KASAN: double-free in ivtv_open+0x$$/0x99 [ivtv]", "KASAN: double-free in ivtv_open", 2),
])
def test_report_is_charged_once(before_modprobe, headline, signature, boots):
    before_modprobe(f'echo "<4>{headline}" >/dev/kmsg')
    tap = check("--qemu", "./qemu", "--only", "remote-control,fb-dma", status=1)
    assert results(tap) == [("not ok", "remote-control"), ("ok", "fb-dma")]
    assert tap.count("ivtv_open+0x") == 1
    assert f"# * {signature}\n#     met by remote-control, fb-dma\n" in tap
    assert len(set(pathlib.Path("boots").read_text().split())) == boots


def test_taint_without_a_report_fails(before_modprobe):
    before_modprobe("echo 512 >/proc/sys/kernel/tainted")
    assert "# signature: taint flag W" in check("--only", "remote-control", status=1)


@pytest.mark.parametrize("text, cause", [
    (None, "No such file"),
    ("", "is empty"),
    ("\x7fELF\2\1\1" + "\0" * 9, "is not the output of vpvr check"),
    ("TAP version 13\n1..9\nBail out! interrupted\n", "has no results"),
    ("ok 1 - probe\nok 1 - probe\n", "line 2: probe has a second result"),
    ("ok 1 - Some other suite\n", "line 1"),
    ("ok 1 - probe\n# pvr150: 1 passed, 0 failed, 0 known faults, 0 skipped\n", "is of a pvr150"),
])
def test_bad_baseline_is_no_verdict(text, cause):
    if text is not None:
        pathlib.Path("before.tap").write_text(text)
    assert cause in refusal("check", "--baseline", "before.tap", status=125)


def test_junit_spares_the_baseline():
    pathlib.Path("before.tap").write_text("ok 1 - probe\n")
    refusal("check", "--baseline", "before.tap", "--junit", "before.tap", status=125)
    assert pathlib.Path("before.tap").read_text() == "ok 1 - probe\n"


def test_terminal_gets_progress_and_the_summary():
    ours, theirs = os.openpty()
    done = subprocess.run([VPVR, "check", *KERNEL_AND_QEMU, "--only", "boot"], stdout=subprocess.PIPE,
                          stderr=theirs, timeout=TIMEOUT, check=True)
    shown = os.read(ours, 4096).decode()
    assert "[1/1] boot" in shown and "pvr350: 1 passed" in shown
    assert all(re.match(r"TAP|1\.\.1|ok|#", line) for line in done.stdout.decode().splitlines())


def test_coverage_replaces_only_its_own_files_and_says_when_there_is_none():
    write("counts", {"vpvr-boot-1/old.gcda": b"old", "index.html": b"mine"})
    done = vpvr("check", *KERNEL_AND_QEMU, "--only", "boot", "--coverage", "counts")
    assert b"CONFIG_GCOV_KERNEL" in done.stderr
    assert os.listdir("counts") == ["index.html"]
    assert "counts/index.html" in refusal("check", "--coverage", "counts/index.html", status=125)
