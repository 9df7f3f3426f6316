library_sources += files(
  'audio_syntax.c',
  'demux.c',
  'firmware.c',
  'mux.c',
  'pes.c',
  'probe.c',
  'scc.c',
  'splitter.c',
  't42.c',
  'text.c',
  'video_syntax.c',
)
