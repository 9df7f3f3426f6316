library_sources += files(
  'blit.c',
  'cpu.c',
  'denoise.c',
  'hm12.c',
  'osd.c',
  'scale.c',
)
