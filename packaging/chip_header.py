# SPDX-License-Identifier: MIT
"""Usage: chip_header.py FILE... Prints <vpvr/chip.h>, from the tables and headers of src/chip."""

import pathlib
import re
import sys

# A heading, the pattern of a name and its value, and the prefix and form of the macro.
SECTIONS = [
    ("Offsets in BAR0.", r"^#define VPVR_(ENCODER_MEMORY|DECODER_MEMORY|REGISTERS) (0x\w+)u", "VPVR_", "{}u"),
    ("Command codes, for vpvr_driver_call().", r"^COMMAND\((\w+), (0x\w+),", "VPVR_", "{}u"),
    ("Registers, as offsets from VPVR_REGISTERS.", r"^REGISTER\((\w+), (0x\w+),", "VPVR_REG_", "{}u"),
    ("Bits of VPVR_REG_IRQ_STATUS and VPVR_REG_IRQ_MASK.", r"^#define VPVR_IRQ_(\w+) VPVR_BIT\((\d+)\)", "VPVR_IRQ_",
     "(1u << {})"),
]


def main(*paths: str) -> None:
    text = "".join(pathlib.Path(path).read_text() for path in paths)
    print("/* SPDX-License-Identifier: MIT */\n"
          "/* The chip's numbers, made from its tables. 'vpvr reference' says what each does. */\n"
          "#ifndef VPVR_CHIP_H\n#define VPVR_CHIP_H\n\n#include <vpvr/common.h>")
    for heading, pattern, prefix, form in SECTIONS:
        print(f"\n/* {heading} */")
        for name, value in re.findall(pattern, text, re.M):
            print(f"#define {prefix}{name} {form.format(value)}")
    print("\n#endif")


if __name__ == "__main__":
    main(*sys.argv[1:])
