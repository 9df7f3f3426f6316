library_sources += files(
  'commands.c',
  'encoder.c',
  'registers.c',
)
