# SPDX-License-Identifier: MIT
support = static_library('test-support',
  'support/bench.c',
  'support/clips.c',
  'support/i2c_master.c',
  'support/player.c',
  'support/random.c',
  'support/recording.c',
  'support/scenes.c',
  dependencies: [internal, cmocka],
)

# Each is one cmocka program.
foreach source : [
  'attach/test_pacer.c',
  'attach/test_vfio_user.c',
  'base/test_output_file.c',
  'card/test_audio_coding.c',
  'card/test_blitter.c',
  'card/test_board.c',
  'card/test_board_signal.c',
  'card/test_capture.c',
  'card/test_core.c',
  'card/test_display.c',
  'card/test_dma.c',
  'card/test_endurance.c',
  'card/test_faults.c',
  'card/test_filters.c',
  'card/test_flips.c',
  'card/test_limits.c',
  'card/test_multiplex.c',
  'card/test_osd.c',
  'card/test_osd_blend.c',
  'card/test_playback.c',
  'card/test_raw.c',
  'card/test_scaler.c',
  'card/test_strictness.c',
  'card/test_vbi.c',
  'card/test_video_coding.c',
  'check/test_baseline.c',
  'check/test_guest_files.c',
  'check/test_reports.c',
  'format/test_hm12.c',
  'media/test_input.c',
  'media/test_input_fitting.c',
  'media/test_input_vbi.c',
  'media/test_writer.c',
  'recording/test_reader.c',
  'recording/test_timeline.c',
  'vbi/test_captions.c',
]
  name = source.replace('/test_', '-').replace('.c', '')
  test(name,
    executable(name, source, link_with: support, dependencies: [commands, cmocka]),
    env: {'VERSION_1_TAP': meson.current_source_dir() / 'check/version-1.tap'},
    timeout: 300,
  )
endforeach

test('card-try_advance',
  executable('card-try_advance', 'card/test_try_advance.c',
    link_with: support,
    link_args: '-Wl,--wrap=vpvr_worker_submit,--wrap=vpvr_worker_wait,--wrap=vpvr_worker_free',
    dependencies: [commands, cmocka],
  ),
  timeout: 300,
)

subdir('dsp')
