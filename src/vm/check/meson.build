subdir('agent')
program_sources += files(
  'catalogue.c',
  'fixture.c',
  'judge.c',
  'suite.c',
  'vbi_pattern.c',
)
