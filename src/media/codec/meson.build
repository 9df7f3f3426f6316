# SPDX-License-Identifier: MIT
library_sources += files(
  'audio_encoder.c',
  'decoders.c',
  'resampler.c',
  'scaler.c',
  'video_encoder.c',
)
