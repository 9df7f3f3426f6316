# scripts/test-neon builds the same program for AArch64.
test('kernels',
  executable('kernels',
    'denoise.c',
    'harness.c',
    'osd.c',
    'scale.c',
    c_args: strict,
    dependencies: internal,
  ),
  timeout: 300,
)
