# SPDX-License-Identifier: MIT
library_sources += files(
  'alpha_picture.c',
  'audio_sync.c',
  'clip.c',
  'codec_name.c',
  'file.c',
  'fit_picture.c',
  'frame_source.c',
  'input.c',
  'reader.c',
  'test_signal.c',
  'vbi.c',
)
