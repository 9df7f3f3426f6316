# SPDX-License-Identifier: MIT
library_sources += files(
  'audio.c',
  'intake.c',
  'pictures.c',
  'playback.c',
  'presenter.c',
  'timeline.c',
  'vbi.c',
)
