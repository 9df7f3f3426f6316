# SPDX-License-Identifier: MIT
library_sources += files(
  'audio_track.c',
  'capture.c',
  'coder.c',
  'denoise.c',
  'dma_block.c',
  'front_end.c',
  'front_end_commands.c',
  'index.c',
  'mpeg.c',
  'noise_limit.c',
  'raw.c',
  'requests.c',
  'settings.c',
  'vbi.c',
)
