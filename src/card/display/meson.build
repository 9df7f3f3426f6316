# SPDX-License-Identifier: MIT
library_sources += files(
  'derived.c',
  'firmware.c',
  'geometry.c',
  'registers.c',
  'screen.c',
  'timing.c',
  'video.c',
)
