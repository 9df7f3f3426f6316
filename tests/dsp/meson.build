# SPDX-License-Identifier: MIT
# scripts/test-neon builds the same program for AArch64.
test('kernels',
  executable('kernels',
    'blit.c',
    'denoise.c',
    'harness.c',
    'hm12.c',
    'osd.c',
    'scale.c',
    c_args: strict,
    dependencies: internal,
  ),
  timeout: 300,
)
