library_sources += files(
  'audio_encoder.c',
  'clip.c',
  'fit_picture.c',
  'fit_sound.c',
  'input.c',
  'input_file.c',
  'reader.c',
  'resampler.c',
  'scaler.c',
  'test_signal.c',
  'video_encoder.c',
)
