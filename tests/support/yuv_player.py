# SPDX-License-Identifier: MIT
"""Runs in the guest: shows HM12 files on ivtv's YUV output, each for a few TV frames.

Its argument is a JSON list of [file, width, height, interlaced, source, window], where a
rectangle is [x, y, width, height]. A source of null is all of it, sent with write().
"""

import ctypes
import fcntl
import json
import os
import struct
import sys
import time

VIDIOC_S_FMT = 0xC0D05605
VIDIOC_DQEVENT = 0x80885659
VIDIOC_SUBSCRIBE_EVENT = 0x4020565A
VIDIOC_S_SELECTION = 0xC040565F
IVTV_IOC_DMA_FRAME = 0x404056C0
VIDEO_OUTPUT, EVENT_VSYNC, TARGET_COMPOSE = 2, 1, 0x100
FIELD_NONE, FIELD_INTERLACED = 1, 4
FIELDS = 12
PATIENCE = 30


def ioctl(device, request, layout, *values):
    size = request >> 16 & 0x3FFF
    fcntl.ioctl(device, request, bytearray(struct.pack(layout, *values).ljust(size, b"\0")))


def await_viewer(window):
    """The driver gives no vsync events for frames sent by ioctl, so the host makes a file."""
    deadline = time.monotonic() + PATIENCE
    while "seen-{}-{}-{}-{}".format(*window) not in os.listdir():
        assert time.monotonic() < deadline, f"nothing appeared in {window}"
        time.sleep(0.02)


def show(device, name, width, height, interlaced, source, window):
    with open(name, "rb") as file:
        data = file.read()
    ioctl(device, VIDIOC_S_FMT, "I4xII4sI", VIDEO_OUTPUT, width, height, b"HM12",
          FIELD_INTERLACED if interlaced else FIELD_NONE)
    if source is None:
        ioctl(device, VIDIOC_S_SELECTION, "3I4i", VIDEO_OUTPUT, TARGET_COMPOSE, 0, *window)
        assert os.write(device, data) == len(data)
        for _ in range(FIELDS):
            ioctl(device, VIDIOC_DQEVENT, "")
    else:
        memory = ctypes.create_string_buffer(data)
        luma = ctypes.addressof(memory)
        ioctl(device, IVTV_IOC_DMA_FRAME, "IIPP8iII", VIDEO_OUTPUT, 0, luma,
              luma + len(data) * 2 // 3, *source, *window, width, height)
        await_viewer(window)


def main():
    for case in json.loads(sys.argv[1]):
        device = os.open("/dev/video48", os.O_WRONLY)
        ioctl(device, VIDIOC_SUBSCRIBE_EVENT, "I", EVENT_VSYNC)
        show(device, *case)
        os.close(device)


main()
