library_sources += files(
  'card_memory.c',
  'guest_ram.c',
  'pacer.c',
  'pci_device.c',
  'proxy.c',
  'slot.c',
)
