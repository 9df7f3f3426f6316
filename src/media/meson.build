subdir('codec')
subdir('input')
subdir('output')
