library_sources += files(
  'capture.c',
  'coder.c',
  'front_end.c',
  'index.c',
  'mpeg.c',
  'offer.c',
  'raw.c',
  'requests.c',
  'settings.c',
  'vbi.c',
  'soundtrack.c',
)
