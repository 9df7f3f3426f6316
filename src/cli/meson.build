# SPDX-License-Identifier: MIT
subdir('common')
program_sources += files(
  'check.c',
  'firmware.c',
  'hm12.c',
  'hm12_decode.c',
  'hm12_encode.c',
  'info.c',
  'play.c',
  'play_stream.c',
  'record.c',
  'reference.c',
  'script.c',
  'script_device.c',
  'script_parse.c',
  'script_run.c',
  'serve.c',
  'vbi.c',
  'vbi_cues.c',
  'vbi_lines.c',
  'vbi_print.c',
  'vbi_scan.c',
  'vbi_text.c',
  'vm.c',
)

# Only SDL's headers are used here; monitor.c loads the library when a window is wanted.
sdl = dependency('sdl2', version: '>= 2.0.4', include_type: 'system', required: get_option('sdl'))
if sdl.found()
  program_sources += files('monitor.c', 'play_live.c')
  program_deps += [
    sdl.partial_dependency(compile_args: true, includes: true),
    cc.find_library('dl', required: false),
    declare_dependency(compile_args: '-DVPVR_HAVE_SDL'),
  ]
endif
