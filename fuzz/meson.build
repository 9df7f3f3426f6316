# SPDX-License-Identifier: MIT
# scripts/fuzz builds these with Clang. Elsewhere they serve only to tell clang-tidy their flags.
fuzz_targets = {
  'binary': [],
  'card': files('booted.c'),
  'hm12': [],
  'proxy': files('peer.c'),
  'recording': [],
  'text': [],
  'vbi': [],
  'vfio_user': files('peer.c'),
}
# The chip's words have 32 bits, so the card's 64-bit comparisons are only those of pointers and
# loops. Following them would take a quarter of its fuzzer's time.
link_args = {'card': [
  '-Wl,--defsym,__sanitizer_cov_trace_cmp8=ignore_comparison',
  '-Wl,--defsym,__sanitizer_cov_trace_const_cmp8=ignore_comparison',
]}
foreach name, sources : fuzz_targets
  executable('fuzz-' + name, name + '.c', 'fuzz.c', sources,
    c_args: strict,
    dependencies: commands,
    link_args: ['-fsanitize=fuzzer', link_args.get(name, [])],
    build_by_default: false,
  )
endforeach
