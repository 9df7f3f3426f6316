# SPDX-License-Identifier: MIT
program_sources += files(
  'command_line.c',
  'route.c',
  'version.c',
)
