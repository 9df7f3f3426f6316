program_sources += files(
  'firmware.c',
  'main.c',
  'options.c',
)
