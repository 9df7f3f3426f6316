# SPDX-License-Identifier: MIT
subdir('agent')
program_sources += files(
  'analyze_mpeg.c',
  'baseline.c',
  'catalogue.c',
  'coverage.c',
  'fixture.c',
  'guest_files.c',
  'junit.c',
  'kernel_reports.c',
  'known_faults.c',
  'report.c',
  'results.c',
  'session.c',
  'stack_trace.c',
  'suite.c',
  'summary.c',
  'tap.c',
  'vbi_pattern.c',
)
