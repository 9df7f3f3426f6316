library_sources += files(
  'boot.c',
  'call.c',
  'capture.c',
  'capture_plan.c',
  'display.c',
  'driver.c',
  'osd.c',
  'palette.c',
  'playback.c',
  'transfer.c',
  'vbi.c',
)
