library_sources += files(
  'intake.c',
  'pictures.c',
  'playback.c',
  'presenter.c',
  'sound.c',
  'timeline.c',
  'vbi.c',
)
