# SPDX-License-Identifier: MIT
"""A small vfio-user client, written from the protocol's specification."""

import json
import os
import socket
import struct

VERSION, DMA_MAP, DMA_UNMAP, DEVICE_INFO, REGION_INFO = 1, 2, 3, 4, 5
IRQ_INFO, SET_IRQS, READ, WRITE, RESET = 7, 8, 9, 10, 13
REPLY, NO_REPLY, ERROR = 1, 0x10, 0x20
NONE, BOOL, EVENTFD, MASK, UNMASK, TRIGGER = (1 << bit for bit in range(6))
BAR0, CONFIG = 0, 7
HEADER = struct.Struct("=HHIII")
TIMEOUT = 60


def words(*values):
    return struct.pack(f"={len(values)}I", *values)


def access(offset, count, region=BAR0):
    return struct.pack("=QII", offset, region, count)


def mapping(address, size, offset=0, flags=3):
    return struct.pack("=IIQQQ", 32, flags, offset, address, size)


def unmapping(address, size, flags=0):
    return struct.pack("=IIQQ", 24, flags, address, size)


def proposal(major=0, minor=1, **capabilities):
    text = json.dumps({"capabilities": capabilities})
    return struct.pack("=HH", major, minor) + text.encode() + b"\0"


class Client:
    def __init__(self, path, negotiate=True):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(path)
        self.socket.settimeout(TIMEOUT)
        self.id = 0
        self.descriptors = []
        if negotiate:
            self.ask(VERSION, proposal())

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()
        for descriptor in self.descriptors:
            os.close(descriptor)

    def send(self, command, payload=b"", descriptors=(), flags=0, size=None):
        self.id = (self.id + 1) % 0x10000
        size = HEADER.size + len(payload) if size is None else size
        message = HEADER.pack(self.id, command, size, flags, 0) + payload
        sent = socket.send_fds(self.socket, [message], descriptors) if descriptors else 0
        if sent < len(message):
            self.socket.sendall(message[sent:])

    def receive(self, length):
        data = b""
        while len(data) < length:
            part, descriptors, _, _ = socket.recv_fds(self.socket, length - len(data), 4)
            if not part:
                raise ConnectionError("the server has hung up")
            data += part
            self.descriptors += descriptors
        return data

    def ask(self, command, payload=b"", descriptors=()):
        """The reply's payload. An error reply raises OSError with its errno."""
        self.send(command, payload, descriptors)
        reply_id, reply_command, size, flags, error = HEADER.unpack(self.receive(HEADER.size))
        assert (reply_id, reply_command, flags & ~ERROR) == (self.id, command, REPLY)
        if flags & ERROR:
            assert size == HEADER.size
            raise OSError(error, os.strerror(error))
        return self.receive(size - HEADER.size)

    def is_dropped(self):
        """Waits for the server to hang up, and is false if it speaks instead."""
        try:
            return self.socket.recv(1) == b""
        except ConnectionResetError:
            return True

    def read(self, offset, count, region=BAR0):
        reply = self.ask(READ, access(offset, count, region))
        assert reply[:16] == access(offset, count, region) and len(reply) == 16 + count
        return reply[16:]

    def write(self, offset, data, region=BAR0):
        request = access(offset, len(data), region)
        assert self.ask(WRITE, request + data) == request

    def get(self, offset, region=BAR0):
        return int.from_bytes(self.read(offset, 4, region), "little")

    def put(self, offset, value):
        """A posted write, as QEMU sends it."""
        self.send(WRITE, access(offset, 4) + words(value), flags=NO_REPLY)

    def set_irq(self, flags, *descriptors):
        self.ask(SET_IRQS, words(20, flags, 0, 0, 1), descriptors)
