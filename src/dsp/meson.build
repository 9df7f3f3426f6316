library_sources += files(
  'blit.c',
  'denoise.c',
  'hm12.c',
  'osd.c',
  'scale.c',
)
