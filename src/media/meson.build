library_sources += files(
  'clip.c',
  'fit_picture.c',
  'fit_sound.c',
  'input.c',
  'input_file.c',
  'reader.c',
  'test_signal.c',
)
