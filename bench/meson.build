# SPDX-License-Identifier: MIT
libyuv = cc.find_library('yuv', has_headers: 'libyuv/planar_functions.h', required: false)
if libyuv.found()
  executable('bench-kernels', 'kernels.c', c_args: strict, dependencies: [internal, libyuv])
endif
