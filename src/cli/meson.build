# SPDX-License-Identifier: MIT
subdir('common')
program_sources += files(
  'check.c',
  'firmware.c',
  'hm12.c',
  'hm12_decode.c',
  'hm12_encode.c',
  'info.c',
  'info_vbi.c',
  'play.c',
  'play_scan.c',
  'play_stream.c',
  'play_video.c',
  'record.c',
  'record_vbi.c',
  'reference.c',
  'script.c',
  'serve.c',
  'vbi.c',
  'vm.c',
)
if sdl.found()
  program_sources += files('play_live.c')
endif
