program_sources += files(
  'firmware.c',
  'host.c',
  'interrupt.c',
  'main.c',
  'options.c',
  'progress.c',
  'record.c',
  'rig.c',
  'rig_tv.c',
  'vm.c',
)
