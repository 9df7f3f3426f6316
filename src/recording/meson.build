# SPDX-License-Identifier: MIT
library_sources += files(
  'info.c',
  'json_builder.c',
  'picture_clock.c',
  'reader.c',
  'scan.c',
  'scan_audio.c',
  'scan_vbi.c',
  'scan_video.c',
  'vbi_file.c',
)
