# SPDX-License-Identifier: MIT
install_subdir('../include/vpvr', install_dir: get_option('includedir'))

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
