library_sources += files(
  'audio_syntax.c',
  'demux.c',
  'firmware.c',
  'mux.c',
  'pes.c',
  'probe.c',
  'splitter.c',
  'text.c',
  'video_syntax.c',
)
