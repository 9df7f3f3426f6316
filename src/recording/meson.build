# SPDX-License-Identifier: MIT
library_sources += files(
  'count_audio.c',
  'count_video.c',
  'damage.c',
  'info.c',
  'json_builder.c',
  'reader.c',
  'scan.c',
  'scan_audio.c',
  'scan_vbi.c',
  'scan_video.c',
  'source.c',
  'timeline.c',
  'timeline_media.c',
  'timeline_vbi.c',
  'vbi_file.c',
)
