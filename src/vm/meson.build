subdir('guest')
subdir('check')
subdir('kernel')
program_sources += files(
  'files.c',
  'initramfs.c',
  'kernel_log.c',
  'process.c',
  'qemu.c',
  'qemu_version.c',
  'relay.c',
  'route.c',
  'run.c',
  'string_list.c',
)
