# SPDX-License-Identifier: MIT
library_sources += files(
  'audio_syntax.c',
  'demux.c',
  'mux.c',
  'mux_packs.c',
  'mux_pes.c',
  'mux_transport.c',
  'pes.c',
  'probe.c',
  'splitter.c',
  'transport.c',
  'video_syntax.c',
)
