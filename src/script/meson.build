# SPDX-License-Identifier: MIT
program_sources += files(
  'device.c',
  'parse.c',
  'run.c',
)
