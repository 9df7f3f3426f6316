# SPDX-License-Identifier: MIT
subdir('codec')
subdir('input')
subdir('output')
