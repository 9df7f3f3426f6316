/* SPDX-License-Identifier: MIT */
/*
 * Lays one pass of a file's audio on the clip's time line, as 48 kHz stereo. Places on it are
 * counted in pairs from the first picture, or from the first audio if there is no video.
 */
#ifndef VPVR_MEDIA_INPUT_FIT_AUDIO_H
#define VPVR_MEDIA_INPUT_FIT_AUDIO_H

#include "chip/standard.h"
#include "media/input/reader.h"

struct vpvr_audio_fitter;

/* `video_shift` is what turns the video's timestamps into clip time. */
struct vpvr_audio_fitter *vpvr_audio_fitter_new(struct vpvr_reader *reader, int64_t video_shift);
void vpvr_audio_fitter_free(struct vpvr_audio_fitter *fitter);

/* Gives the pairs from a place on, silent where the file has none. Earlier ones are forgotten. */
void vpvr_fit_audio(struct vpvr_audio_fitter *fitter, int64_t video_shift, int64_t from,
                    int16_t *pairs, size_t count);

/* Whether any audio lies at or after a place. For files without video. */
bool vpvr_audio_reaches(struct vpvr_audio_fitter *fitter, int64_t place);

#endif
