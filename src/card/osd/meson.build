# SPDX-License-Identifier: MIT
library_sources += files(
  'blitter.c',
  'commands.c',
  'draw.c',
  'osd.c',
)
