# SPDX-License-Identifier: MIT
"""Runs in the guest: appends keys to the host's --keys file, and prints the input events."""

import glob
import os
import select
import struct
import sys

EVENT = struct.Struct("llHHi")
EV_KEY = 1
REPEAT = 2
PATIENCE = 20

path, *keys = sys.argv[1:]
[node] = glob.glob("/sys/class/rc/rc0/input*/event*")
device = os.open(f"/dev/input/{os.path.basename(node)}", os.O_RDONLY)
with open(path, "a") as file:
    file.write("".join(f"{key}\n" for key in keys))

awaited = 2 * len(keys)
while awaited and select.select([device], [], [], PATIENCE)[0]:
    _, _, kind, code, value = EVENT.unpack(os.read(device, EVENT.size))
    if kind == EV_KEY and value != REPEAT:
        print(code, value)
        awaited -= 1
