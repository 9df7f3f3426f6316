# SPDX-License-Identifier: MIT
library_sources += files(
  'card.c',
  'clock.c',
  'dma.c',
  'event.c',
  'fault.c',
  'fault_spec.c',
  'firmware.c',
  'irq.c',
  'log.c',
  'mailbox.c',
  'parts.c',
  'pci.c',
  'register_file.c',
  'trace.c',
)
subdir('board')
subdir('decoder')
subdir('display')
subdir('encoder')
subdir('osd')
