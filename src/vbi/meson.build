# SPDX-License-Identifier: MIT
library_sources += files(
  'alphabet.c',
  'caption_screen.c',
  'captions.c',
  'cue_format.c',
  'programme.c',
  'scan.c',
  'subtitles.c',
  'teletext.c',
  'teletext_render.c',
  'teletext_subtitles.c',
  'waveform.c',
  'writer.c',
  'writer_json.c',
  'writer_pages.c',
  'writer_text.c',
  'wss_vps.c',
)
