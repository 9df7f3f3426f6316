library_sources += files(
  'hm12.c',
)
