library_sources += files(
  'playback.c',
)
