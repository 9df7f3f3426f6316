/* SPDX-License-Identifier: MIT */
#include "vbi/subtitles.h"

void vpvr_subtitles_feed(struct vpvr_subtitles *subtitles, uint64_t time,
                         const struct vpvr_vbi_line *lines, size_t count)
{
    subtitles->feed(subtitles, time, lines, count);
}

void vpvr_subtitles_finish(struct vpvr_subtitles *subtitles, uint64_t time)
{
    subtitles->finish(subtitles, time);
}

void vpvr_subtitles_free(struct vpvr_subtitles *subtitles)
{
    if (subtitles)
        subtitles->free(subtitles);
}

void vpvr_strip_layout(char *text)
{
    char *out = text;
    char separator = '\0';
    for (const char *in = text; *in; in++) {
        if (*in == ' ' || *in == '\n') {
            if (separator != '\n')
                separator = *in;
            continue;
        }
        if (separator && out > text)
            *out++ = separator;
        separator = '\0';
        *out++ = *in;
    }
    *out = '\0';
}
