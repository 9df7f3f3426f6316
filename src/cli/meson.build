program_sources += files(
  'firmware.c',
  'main.c',
  'options.c',
  'rig.c',
  'vm.c',
)
