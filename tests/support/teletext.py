# SPDX-License-Identifier: MIT
"""Makes teletext packets."""

import ctypes

import vbi

ZVBI = ctypes.CDLL("libzvbi.so.0")
HAMMING = bytes.fromhex("15 02 49 5e 64 73 38 2f d0 c7 8c 9b a1 b6 fd ea")
GERMAN, FRENCH = 4, 1  # national options, with control bit 12 lowest
TALL, WIDE, BOX, END_BOX = "\r", "\x0e", "\v\v", "\n\n"


def packet(page, number, data):
    address = page // 100 % 8 | number << 3
    return bytes([HAMMING[address & 15], HAMMING[address >> 4]]) + data


def characters(text, width):
    return vbi.with_parity(*text.ljust(width).encode())


def header(page, erase=True, language=0, subtitle=True, subcode=0, title=""):
    nibbles = page % 10, page // 10 % 10, subcode, erase << 3, 0, subtitle << 3, 0, language << 1
    return packet(page, 0, bytes(HAMMING[n] for n in nibbles) + characters(title, 32))


def row(page, number, text):
    return packet(page, number, characters(text, 40))


def triplets(page, number, values, designation=0):
    coded = ctypes.create_string_buffer(3)
    data = bytes([HAMMING[designation]])
    for value in values:
        ZVBI.vbi_ham24p(coded, value)
        data += coded.raw
    return packet(page, number, data)
