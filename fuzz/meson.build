# scripts/fuzz builds these with Clang. Elsewhere they serve only to tell clang-tidy their flags.
fuzz_targets = {
  'binary': files('../src/vm/files.c', '../src/vm/kernel/compression.c',
                  '../src/vm/kernel/elf.c', '../src/vm/kernel/image.c', '../src/vm/kernel_log.c',
                  '../src/vm/process.c', '../src/vm/string_list.c'),
  'card': [],
  'proxy': files('peer.c'),
  'recording': [],
  'text': files('../src/cli/keys.c', '../src/cli/messages.c', '../src/cli/script_parse.c'),
  'vbi': [],
  'vfio_user': files('peer.c'),
}
foreach name, sources : fuzz_targets
  executable('fuzz-' + name, name + '.c', 'fuzz.c', sources,
    c_args: strict,
    dependencies: internal,
    link_args: '-fsanitize=fuzzer',
    build_by_default: false,
  )
endforeach
