# SPDX-License-Identifier: MIT
"""libv4lconvert, as the judge of raw pictures."""

import ctypes
import os
import struct

import numpy as np

VIDIOC_QUERYCAP = 0x80685600
FORMAT_SIZE = 208
Ioctl = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_ulong,
                         ctypes.c_void_p)


@Ioctl
def featureless_device(_private, _fd, request, argument):
    """The library wants a device, even to convert from memory to memory."""
    if request % 2**32 != VIDIOC_QUERYCAP:
        return -1
    ctypes.memset(argument, 0, 104)
    return 0


def v4l2_format(width, height, fourcc, stride):
    fields = struct.pack("I4x2I4s3I", 1, width, height, fourcc, 1, stride, stride * height * 3 // 2)
    return ctypes.create_string_buffer(fields, FORMAT_SIZE)


def hm12_to_yuv420(data, width, height):
    """Each whole frame, as a row of Y, Cb and Cr samples."""
    library = ctypes.CDLL("libv4lconvert.so.0")
    library.v4lconvert_create_with_dev_ops.restype = ctypes.c_void_p
    operations = (ctypes.c_void_p * 12)(None, None, ctypes.cast(featureless_device, ctypes.c_void_p))
    with open(os.devnull, "rb") as device:
        converter = ctypes.c_void_p(
            library.v4lconvert_create_with_dev_ops(device.fileno(), None, operations))
        assert converter
        frames, size = [], 720 * height * 3 // 2
        for start in range(0, len(data) - size + 1, size):
            frame = ctypes.create_string_buffer(width * height * 3 // 2)
            assert len(frame) == library.v4lconvert_convert(
                converter, v4l2_format(width, height, b"HM12", 720),
                v4l2_format(width, height, b"YU12", width), data[start:start + size], size,
                frame, len(frame))
            frames.append(np.frombuffer(frame.raw, np.uint8))
        library.v4lconvert_destroy(converter)
    return frames
