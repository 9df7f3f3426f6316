# SPDX-License-Identifier: MIT
subdir('proxy')
subdir('vfio_user')
library_sources += files(
  'card_memory.c',
  'descriptors.c',
  'guest_ram.c',
  'pacer.c',
  'pci_device.c',
  'slot.c',
)
