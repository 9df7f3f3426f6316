# SPDX-License-Identifier: MIT
library_sources += files(
  'writer.c',
  'writer_codec.c',
  'writer_container.c',
  'writer_convert.c',
  'writer_raw.c',
  'writer_still.c',
)
