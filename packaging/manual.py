# SPDX-License-Identifier: MIT
"""Usage: manual.py VPVR. Prints the man page, which is made from the program's own help."""

import re
import subprocess
import sys

CLOSING = r""".SH EXIT STATUS
0 when done, 1 after a failure and 2 for wrong usage.
\fBvm\fR and \fBcheck\fR have their own, given above.
.SH ENVIRONMENT
.TP
.B VPVR_CPU
Forces a vector level: c, neon, avx2 or avx512.
.TP
.B XDG_CACHE_HOME
Kernels are kept in its directory \fIvpvr\fR, by default \fI~/.cache/vpvr\fR.
.SH SEE ALSO
.BR v4l2\-ctl (1),
.BR qemu\-system\-x86_64 (1),
and the full manual, installed in \fIshare/doc/vpvr\fR."""


def ask(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def escape(text: str) -> str:
    return re.sub(r"(?m)^(?=[.'])", r"\\&", text.replace("\\", r"\e").replace("-", r"\-"))


def options(lines: str) -> str:
    pairs = re.findall(r"(?m)^  (-.*?)(?:  +|\n +)(.*)$", lines)
    return "\n".join(f".TP\n\\fB{escape(name)}\\fR\n{escape(meaning)}" for name, meaning in pairs)


def literal(text: str) -> str:
    return f".PP\n.nf\n{escape(text.rstrip())}\n.fi"


def main(vpvr: str) -> None:
    print(f'.TH VPVR 1 "" "{ask(vpvr, "--version").strip()}"')
    print(".SH NAME\nvpvr \\- a Hauppauge PVR card in software, and tools for its files")
    print(".SH SYNOPSIS\n.B vpvr\n.I COMMAND\n.RI [ ARGUMENT ...]\n.SH COMMANDS")
    card_options = ""
    for command in re.findall(r"(?m)^  ([a-z0-9]+)  ", ask(vpvr, "--help")):
        usage, *paragraphs = ask(vpvr, command, "--help").split("\n\n")
        print(f".SS {escape(usage.removeprefix('Usage: ').strip())}")
        for paragraph in paragraphs:
            if paragraph.startswith(("Options:", "Guest options:")):
                print(options(paragraph))
            elif paragraph.startswith("Card options:"):
                card_options = options(paragraph)
                print(".PP\nIt also takes the \\fBCARD OPTIONS\\fR.")
            else:
                print(literal(paragraph) if re.search(r"(?m)^  ", paragraph) else f".PP\n{escape(paragraph)}")
    print(f".SH CARD OPTIONS\n{card_options}\n{CLOSING}")


if __name__ == "__main__":
    main(*sys.argv[1:])
