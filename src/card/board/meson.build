# SPDX-License-Identifier: MIT
library_sources += files(
  'board.c',
  'cx25843.c',
  'eeprom.c',
  'i2c.c',
  'infrared.c',
  'msp34xx.c',
  'path.c',
  'saa7115.c',
  'saa7127.c',
  'tda9887.c',
  'tea5767.c',
  'tuner.c',
  'wm8775.c',
)
