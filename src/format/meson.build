library_sources += files(
  'firmware.c',
)
