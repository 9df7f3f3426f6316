# SPDX-License-Identifier: MIT
library_sources += files(
  'intx.c',
  'listener.c',
  'regions.c',
  'server.c',
  'session.c',
  'wire.c',
)
