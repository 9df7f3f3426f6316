library_sources += files(
  'board.c',
  'eeprom.c',
  'i2c.c',
  'msp34xx.c',
  'saa7115.c',
  'saa7127.c',
  'tda9887.c',
  'tuner.c',
)
