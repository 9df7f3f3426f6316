# SPDX-License-Identifier: MIT
library_sources += files(
  'buffer.c',
  'duration.c',
  'error.c',
  'files.c',
  'input_stream.c',
  'output_file.c',
  'picture.c',
  'string_list.c',
  'version.c',
  'worker.c',
)
