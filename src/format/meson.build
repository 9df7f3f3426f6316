library_sources += files(
  'firmware.c',
  'mux.c',
  'pes.c',
  'text.c',
)
