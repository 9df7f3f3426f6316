# SPDX-License-Identifier: MIT
# scripts/fuzz builds these with Clang. Elsewhere they serve only to tell clang-tidy their flags.
fuzz_targets = {
  'binary': [],
  'card': [],
  'hm12': [],
  'proxy': files('peer.c'),
  'recording': [],
  'text': [],
  'vbi': [],
  'vfio_user': files('peer.c'),
}
foreach name, sources : fuzz_targets
  executable('fuzz-' + name, name + '.c', 'fuzz.c', sources,
    c_args: strict,
    dependencies: commands,
    link_args: '-fsanitize=fuzzer',
    build_by_default: false,
  )
endforeach
