"""vpvr check, on Debian's kernel."""

import re
from xml.etree import ElementTree

from guest import OPTIONS
from tools import refusal, vpvr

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
