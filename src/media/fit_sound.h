/*
 * Lays one pass of a file's sound on the clip's time line, as 48 kHz stereo. Places on it are
 * counted in pairs from the first picture, or from the first sound if there is no video.
 */
#ifndef VPVR_MEDIA_FIT_SOUND_H
#define VPVR_MEDIA_FIT_SOUND_H

#include "chip/standard.h"
#include "media/reader.h"

struct vpvr_sound_fitter;

/* `video_shift` is what turns the video's time stamps into clip time. */
struct vpvr_sound_fitter *vpvr_sound_fitter_new(struct vpvr_reader *reader, int64_t video_shift);
void vpvr_sound_fitter_free(struct vpvr_sound_fitter *fitter);

/* Gives the pairs from a place on, silent where the file has none. Earlier ones are forgotten. */
void vpvr_fit_sound(struct vpvr_sound_fitter *fitter, int64_t video_shift, int64_t from,
                    int16_t *pairs, size_t count);

/* Whether any sound lies at or after a place. For files without video. */
bool vpvr_sound_reaches(struct vpvr_sound_fitter *fitter, int64_t place);

#endif
