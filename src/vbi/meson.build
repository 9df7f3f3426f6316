# SPDX-License-Identifier: MIT
library_sources += files(
  'caption_screen.c',
  'captions.c',
  'labels.c',
  'subtitles.c',
  'teletext.c',
  'teletext_render.c',
  'teletext_subtitles.c',
  'waveform.c',
)
