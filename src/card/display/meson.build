# SPDX-License-Identifier: MIT
library_sources += files(
  'firmware.c',
  'geometry.c',
  'registers.c',
  'screen.c',
  'timing.c',
  'video.c',
)
