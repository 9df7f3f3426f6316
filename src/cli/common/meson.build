# SPDX-License-Identifier: MIT
program_sources += files(
  'guest.c',
  'host.c',
  'interrupt.c',
  'keys.c',
  'messages.c',
  'options.c',
  'progress.c',
  'setup.c',
  'setup_debug.c',
  'setup_tv.c',
  'streams.c',
)
