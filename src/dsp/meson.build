library_sources += files(
  'arm/denoise.c',
  'blit.c',
  'cpu.c',
  'denoise.c',
  'hm12.c',
  'osd.c',
  'scale.c',
  'x86/denoise.c',
)
