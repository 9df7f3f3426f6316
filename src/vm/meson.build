subdir('guest')
program_sources += files(
  'apt.c',
  'cpio.c',
  'files.c',
  'initramfs.c',
  'kernel.c',
  'kernel_image.c',
  'kernel_log.c',
  'kernel_tree.c',
  'modules.c',
  'process.c',
  'qemu.c',
  'relay.c',
  'route.c',
  'run.c',
  'string_list.c',
)
