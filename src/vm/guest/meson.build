# SPDX-License-Identifier: MIT
# It runs before any library is in reach, so it is static and free of instrumentation.
guest_init = executable('guest-init',
  'card.c',
  'init.c',
  'modules.c',
  'mounts.c',
  'streams.c',
  'support.c',
  c_args: strict,
  include_directories: includes,
  dependencies: dependency('threads'),
  link_args: ['-static', '-s'],
  override_options: ['b_sanitize=none', 'b_coverage=false'],
)
embed = find_program('embed')
program_sources += custom_target('guest-init.S',
  input: guest_init,
  output: 'guest-init.S',
  command: [embed, '@INPUT@', 'vpvr_guest_init'],
  capture: true,
)
