# SPDX-License-Identifier: MIT
"""Runs in the guest: shows grey video, and over it three colour bars at each depth in turn.

The bars take 160 columns each of ivtvfb's 640x400. The rest is 0, which is keyed out.
"""

import ctypes
import fcntl
import mmap
import os
import struct

GET_SCREEN, PUT_SCREEN, PUT_PALETTE, WAIT_FOR_FIELD = 0x4600, 0x4601, 0x4605, 0x40044620
BITS_PER_PIXEL, GREEN_BITS = 6, 12  # words of struct fb_var_screeninfo
BARS = {8: (1, 2, 3), 16: (0x07E0, 0x001F, 0xF800), 32: (0xFF0000FF, 0xFFFF0000, 0xFF00FF00)}


def set_depth(fb, depth):
    screen = list(struct.unpack("40I", fcntl.ioctl(fb, GET_SCREEN, bytes(160))))
    screen[BITS_PER_PIXEL], screen[GREEN_BITS] = depth, 6
    fcntl.ioctl(fb, PUT_SCREEN, struct.pack("40I", *screen))


def set_palette(fb):
    """Entries 1 to 3 become red, green and blue."""
    parts = [(ctypes.c_uint16 * 3)() for _ in range(3)]
    for index, part in enumerate(parts):
        part[index] = 0xFFFF
    fcntl.ioctl(fb, PUT_PALETTE, struct.pack("IIPPPP", 1, 3, *map(ctypes.addressof, parts), 0))


def wait_for_fields(fb, count):
    while count:
        try:
            fcntl.ioctl(fb, WAIT_FOR_FIELD, bytes(4))
            count -= 1
        except TimeoutError:  # the driver waits only 50 ms, which a busy host can miss
            pass


def main():
    fb = os.open("/dev/fb0", os.O_RDWR)
    video = os.open("/dev/video48", os.O_WRONLY)
    for _ in range(3):
        os.write(video, b"\x80" * (720 * 480 * 3 // 2))
    for depth, colours in BARS.items():
        set_depth(fb, depth)
        if depth == 8:
            set_palette(fb)
        row = b"".join(colour.to_bytes(depth // 8, "little") * 160 for colour in (*colours, 0))
        half = row * 200
        os.pwrite(fb, half, 0)  # by DMA
        mmap.mmap(fb, 2 * len(half))[len(half):] = half
        wait_for_fields(fb, 8)


main()
