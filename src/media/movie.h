/* Writes frames to the kind of file that its name asks for. */
#ifndef VPVR_MEDIA_MOVIE_H
#define VPVR_MEDIA_MOVIE_H

#include <vpvr/card.h>

struct vpvr_movie;

/*
 * ".y4m" and "-" give YUV4MPEG2, a picture's extension gives the last frame, and any other that
 * FFmpeg knows gives video with sound. The first frame sets the size, chroma and rate.
 */
struct vpvr_movie *vpvr_movie_open(const char *path, struct vpvr_error *error);

/* Takes any size, 4:2:0 or 4:2:2. After one failure all later ones fail, and so does the close. */
bool vpvr_movie_put(struct vpvr_movie *movie, const struct vpvr_tv_frame *frame,
                    struct vpvr_error *error);

/* Both free the handle. A discarded movie leaves an older file of its name as it was. */
bool vpvr_movie_close(struct vpvr_movie *movie, struct vpvr_error *error);
void vpvr_movie_discard(struct vpvr_movie *movie);

#endif
