# SPDX-License-Identifier: MIT
"""The tested kernel's modules can be loaded and unloaded in the guest."""

import shlex

import pytest
from guest import boot, whole_pictures
from tools import VPVR, planes, vpvr

SCRIPT = """
call ENC_GET_VERSION
call OSD_BLT_FILL 10 1 0 4 1 -1 0x510000 4 0x5a
read 0x1510000
write GPIO_OUT 5
read GPIO_OUT
"""
ON_DEVICE = f"{shlex.quote(str(VPVR))} script probe.txt --device"

STEPS = {
    "alsa": "modprobe ivtv-alsa; test -e /dev/video0; cat /proc/asound/cards",
    "framebuffer": "modprobe ivtvfb; cat /sys/class/graphics/fb0/name; rmmod ivtvfb",
    "reload": "rmmod ivtv-alsa ivtv saa7115; test ! -e /dev/video0; modprobe ivtv; ls /sys/module",
    "capture": "head -c 300000 /dev/video0",
    "refused": f"! {ON_DEVICE} 00:05.0 2>&1 && ! {ON_DEVICE} 00:00.0 2>&1",
    "device": f"rmmod ivtv; {ON_DEVICE} 0000:00:05.0",
}


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    directory = tmp_path_factory.mktemp("modules")
    (directory / "probe.txt").write_text(SCRIPT)
    return boot(directory, STEPS)


def test_ivtv_alsa_makes_a_sound_card(guest):
    assert "CX2341" in guest.text("alsa")


def test_ivtvfb_makes_a_framebuffer(guest):
    assert "cx23415 TV out" in guest.text("framebuffer")


def test_reloaded_ivtv_fetches_its_i2c_drivers_and_captures(guest):
    loaded = guest.text("reload").split()
    assert "saa7115" in loaded and "ivtv_alsa" not in loaded
    assert planes(whole_pictures(guest.output("capture")), clean=False).shape[1:] == (480, 720)


def test_script_gives_the_same_through_sysfs(guest):
    assert guest.text("device") == vpvr("script", guest.directory / "probe.txt").stdout.decode()
    assert "0x02060039" in guest.text("device")
    held, foreign = guest.text("refused").splitlines()
    assert "the driver ivtv holds" in held and "no CX23415" in foreign
