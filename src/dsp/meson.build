# SPDX-License-Identifier: MIT
library_sources += files(
  'arm/blit.c',
  'arm/denoise.c',
  'arm/hm12.c',
  'arm/osd.c',
  'arm/scale.c',
  'blit.c',
  'cpu.c',
  'denoise.c',
  'hm12.c',
  'osd.c',
  'scale.c',
  'x86/blit.c',
  'x86/denoise.c',
  'x86/hm12.c',
  'x86/osd.c',
  'x86/scale.c',
)
