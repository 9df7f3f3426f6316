library_sources += files(
  'log.c',
)
subdir('board')
