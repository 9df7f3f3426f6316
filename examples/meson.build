# SPDX-License-Identifier: MIT
# Built here to keep them sound; tests/install builds and runs them against the installed library.
foreach name : ['captions', 'embed', 'record']
  executable(name, name + '.c', c_args: strict, include_directories: includes, link_with: libvpvr)
endforeach
