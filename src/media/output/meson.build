# SPDX-License-Identifier: MIT
library_sources += files(
  'writer.c',
  'writer_codec.c',
  'writer_container.c',
  'writer_raw.c',
  'writer_still.c',
)

# Only SDL's headers are used here; sdl_window.c loads the library when a window is wanted.
sdl = dependency('sdl2', version: '>= 2.0.4', include_type: 'system', required: get_option('sdl'))
if sdl.found()
  program_sources += files('sdl_window.c')
  program_deps += [
    sdl.partial_dependency(compile_args: true, includes: true),
    cc.find_library('dl', required: false),
    declare_dependency(compile_args: '-DVPVR_HAVE_SDL'),
  ]
endif
