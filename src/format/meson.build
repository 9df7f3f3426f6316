# SPDX-License-Identifier: MIT
subdir('mpeg')
subdir('vbi')
library_sources += files(
  'firmware.c',
  'firmware_search.c',
  'hm12.c',
  'hm12_sync.c',
  'text.c',
)
