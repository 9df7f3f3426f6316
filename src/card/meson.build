library_sources += files(
  'card.c',
  'clock.c',
  'dma.c',
  'event.c',
  'firmware.c',
  'irq.c',
  'log.c',
  'mailbox.c',
  'pci.c',
  'register_file.c',
)
subdir('board')
subdir('decoder')
subdir('display')
subdir('encoder')
subdir('osd')
