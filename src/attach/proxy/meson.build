library_sources += files(
  'proxy.c',
)
