# SPDX-License-Identifier: MIT
library_sources += files(
  'proxy.c',
)
