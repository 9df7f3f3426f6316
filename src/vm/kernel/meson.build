# SPDX-License-Identifier: MIT
program_sources += files(
  'apt.c',
  'archive.c',
  'cache.c',
  'compression.c',
  'cpio.c',
  'elf.c',
  'entry.c',
  'image.c',
  'installed.c',
  'kernel.c',
  'module_file.c',
  'modules.c',
  'packages.c',
  'source.c',
  'stale.c',
  'tree.c',
)
