library_sources += files(
  'card_memory.c',
  'guest_ram.c',
  'pacer.c',
  'pci_device.c',
  'proxy.c',
  'slot.c',
  'vfio_user.c',
  'vfio_user_intx.c',
  'vfio_user_listener.c',
  'vfio_user_regions.c',
  'vfio_user_session.c',
  'vfio_user_wire.c',
)
