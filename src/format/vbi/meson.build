# SPDX-License-Identifier: MIT
library_sources += files(
  'digitizer.c',
  'dvb.c',
  'itv0.c',
  'scc.c',
  'scc_writer.c',
  't42.c',
)
