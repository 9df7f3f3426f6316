library_sources += files(
  'blit.c',
  'hm12.c',
  'osd.c',
  'scale.c',
)
