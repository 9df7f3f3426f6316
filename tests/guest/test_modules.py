"""The tested kernel's modules can be loaded and unloaded in the guest."""

import pytest
from guest import boot, whole_pictures
from tools import planes

STEPS = {
    "alsa": "modprobe ivtv-alsa; cat /proc/asound/cards",
    "framebuffer": "modprobe ivtvfb; cat /sys/class/graphics/fb0/name; rmmod ivtvfb",
    "reload": "rmmod ivtv-alsa ivtv saa7115; test ! -e /dev/video0; modprobe ivtv; ls /sys/module",
    "capture": "head -c 300000 /dev/video0",
}


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    return boot(tmp_path_factory.mktemp("modules"), STEPS)


def test_ivtv_alsa_makes_a_sound_card(guest):
    assert "CX2341" in guest.text("alsa")


def test_ivtvfb_makes_a_framebuffer(guest):
    assert "cx23415 TV out" in guest.text("framebuffer")


def test_reloaded_ivtv_fetches_its_i2c_drivers_and_captures(guest):
    loaded = guest.text("reload").split()
    assert "saa7115" in loaded and "ivtv_alsa" not in loaded
    assert planes(whole_pictures(guest.output("capture")), clean=False).shape[1:] == (480, 720)
