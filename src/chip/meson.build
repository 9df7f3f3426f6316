# SPDX-License-Identifier: MIT
library_sources += files(
  'commands.c',
  'encoder.c',
  'filters.c',
  'registers.c',
  'scaler.c',
)
