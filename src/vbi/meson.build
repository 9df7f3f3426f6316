# SPDX-License-Identifier: MIT
library_sources += files(
  'caption_screen.c',
  'captions.c',
  'scan.c',
  'subtitles.c',
  'teletext.c',
  'teletext_render.c',
  'teletext_subtitles.c',
  'waveform.c',
  'writer.c',
  'writer_json.c',
  'writer_text.c',
  'wss_vps.c',
)
