program_sources += files(
  'apt.c',
  'cpio.c',
  'image.c',
  'kernel.c',
  'modules.c',
  'tree.c',
)
