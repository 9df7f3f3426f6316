/* Goes once through a recording and describes its streams, VBI data and damage. */
#ifndef VPVR_MEDIA_SURVEY_H
#define VPVR_MEDIA_SURVEY_H

#include "base/input_stream.h"
#include "media/json_builder.h"

/* Takes over the stream, and adds members to `to`. What was skipped already counts as damage. */
bool vpvr_survey_recording(struct vpvr_input_stream *stream, json_object *to,
                           struct vpvr_error *error);

#endif
