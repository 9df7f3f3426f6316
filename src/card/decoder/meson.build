# SPDX-License-Identifier: MIT
library_sources += files(
  'audio.c',
  'pictures.c',
  'playback.c',
  'presenter.c',
  'stream_input.c',
  'timeline.c',
  'vbi.c',
)
