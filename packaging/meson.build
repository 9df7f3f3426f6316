# SPDX-License-Identifier: MIT
install_subdir('../include/vpvr', install_dir: get_option('includedir'))

custom_target('chip.h',
  input: ['../src/chip/memory_map.h', '../src/chip/decoder_commands.def', '../src/chip/osd_commands.def',
          '../src/chip/encoder_commands.def', '../src/chip/registers.def',
          '../src/chip/display_registers.def', '../src/chip/osd_registers.def', '../src/chip/registers.h'],
  output: 'chip.h',
  command: [find_program('python3'), files('chip_header.py'), '@INPUT@'],
  capture: true,
  install: true,
  install_dir: get_option('includedir') / 'vpvr',
)

# Named by hand, or users would need the -dev package of every library that ours links.
import('pkgconfig').generate(
  name: 'vpvr',
  description: 'A Conexant CX23415/CX23416 card in software, and its driver library',
  libraries: ['-L${libdir}', '-lvpvr'],
)

if meson.can_run_host_binaries()
  custom_target('vpvr.1',
    output: 'vpvr.1',
    command: [find_program('python3'), files('manual.py'), program],
    depends: program,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
endif
install_data('completion.bash',
  rename: 'vpvr',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)

documents = get_option('datadir') / 'doc/vpvr'
install_data('../README.md', '../CONTRIBUTING.md', '../LICENSE', install_dir: documents)
install_subdir('../docs', install_dir: documents)
install_subdir('../examples', exclude_files: 'meson.build', install_dir: documents)
