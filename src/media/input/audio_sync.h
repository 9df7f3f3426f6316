/* SPDX-License-Identifier: MIT */
/*
 * Resamples one pass of a file's audio to 48 kHz stereo, and keeps it in step with the video by
 * adding silence or dropping samples. A position counts pairs from the first picture, or from the
 * first audio if there is no video.
 */
#ifndef VPVR_MEDIA_INPUT_AUDIO_SYNC_H
#define VPVR_MEDIA_INPUT_AUDIO_SYNC_H

#include "chip/standard.h"
#include "media/input/reader.h"

struct vpvr_audio_sync;

/* `video_pts_offset`, added to a video PTS, gives the time since the first picture. */
struct vpvr_audio_sync *vpvr_audio_sync_new(struct vpvr_reader *reader, int64_t video_pts_offset);
void vpvr_audio_sync_free(struct vpvr_audio_sync *sync);

/* Gives `count` pairs at position `from`, silent where the file has none. Drops earlier ones. */
void vpvr_audio_sync_read(struct vpvr_audio_sync *sync, int64_t video_pts_offset, int64_t from,
                          int16_t *pairs, size_t count);

/* Whether there is audio at or after a position. For files without video. */
bool vpvr_audio_sync_reaches(struct vpvr_audio_sync *sync, int64_t position);

#endif
