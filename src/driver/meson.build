# SPDX-License-Identifier: MIT
library_sources += files(
  'boot.c',
  'call.c',
  'capture.c',
  'capture_plan.c',
  'disc_limits.c',
  'driver.c',
  'overlay.c',
  'palette.c',
  'playback.c',
  'screen.c',
  'transfer.c',
  'vbi.c',
)
