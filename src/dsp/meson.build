library_sources += files(
  'arm/denoise.c',
  'arm/osd.c',
  'arm/scale.c',
  'blit.c',
  'cpu.c',
  'denoise.c',
  'hm12.c',
  'osd.c',
  'scale.c',
  'x86/denoise.c',
  'x86/osd.c',
  'x86/scale.c',
)
