library_sources += files(
  'buffer.c',
  'duration.c',
  'error.c',
  'input_stream.c',
  'output_file.c',
  'picture.c',
  'version.c',
  'worker.c',
)
