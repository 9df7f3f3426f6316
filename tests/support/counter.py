# SPDX-License-Identifier: MIT
"""Reads the test signal's frame counter, as vpvr_test_signal_number() does."""

BITS = 24
MIN_CONTRAST = 64


def frame_number(luma):
    """The number that one luma plane of any size shows, or -1 if it shows none."""
    height, width = luma.shape
    columns = [(2 * i + 1) * width // (2 * BITS) for i in range(BITS)]
    contrast = luma[21 * height // 24, columns].astype(int) - luma[23 * height // 24, columns]
    if abs(contrast).min() < MIN_CONTRAST:
        return -1
    return int("".join("1" if step > 0 else "0" for step in contrast), 2)


def frame_numbers(frames):
    return [frame_number(luma) for luma in frames]
