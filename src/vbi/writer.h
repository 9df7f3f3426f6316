/* SPDX-License-Identifier: MIT */
/* Converts VBI lines to a subtitle or data file, in a buffer that the caller empties. */
#ifndef VPVR_VBI_WRITER_H
#define VPVR_VBI_WRITER_H

#include <vpvr/subtitles.h>

#include "format/vbi/scc_writer.h"
#include "vbi/cue_format.h"
#include "vbi/scan.h"
#include "vbi/teletext.h"

#define VPVR_VBI_FORMAT_NAMES "srt|vtt|scc|t42|text|json"

enum vpvr_vbi_format {
    VPVR_VBI_SRT,
    VPVR_VBI_VTT,
    VPVR_VBI_SCC,
    VPVR_VBI_T42,
    VPVR_VBI_TEXT,
    VPVR_VBI_JSON,
};

/* The first page whose words depend on the region. All zeros is none. */
struct vpvr_region_doubt {
    uint32_t page;
    uint8_t option;
};

/* Zero it, set the members before `out`, and start it. */
struct vpvr_vbi_writer {
    enum vpvr_vbi_format format;
    uint32_t channel, page; /* the caption channel or the teletext page to take; 0 for defaults */
    uint32_t region;
    bool has_styles;
    bool is_live; /* the choice of a page cannot wait for the input's end */

    struct vpvr_buffer out;
    bool found; /* the output has some of the data that was asked for */

    struct vpvr_vbi_scan scan;
    struct vpvr_subtitles *captions;
    struct vpvr_teletext *teletext;
    struct vpvr_region_doubt doubt;
    uint64_t cue_count;
    struct vpvr_scc_writer scc;
    /* Of subtitles from teletext. */
    uint32_t chosen_page; /* 0 until it is known */
    struct vpvr_candidate_page *candidates[VPVR_TELETEXT_PAGES];
    size_t held_bytes;
    uint64_t held_since;
    /* Of the text format. */
    char *wss, *vps;       /* as last written */
    uint64_t *page_hashes; /* a hash set of the pages written; 0 is a free slot */
    size_t page_hash_count;
};

bool vpvr_vbi_writer_start(struct vpvr_vbi_writer *writer, struct vpvr_error *error);
/* Takes one frame's lines and its time at 90 kHz. */
void vpvr_vbi_writer_feed(struct vpvr_vbi_writer *writer, uint64_t time,
                          const struct vpvr_vbi_line *lines, size_t count);
/* Writes the cues and pages that are still open at the end of the recording. */
void vpvr_vbi_writer_finish(struct vpvr_vbi_writer *writer, uint64_t time);
/* Also after a failed start. */
void vpvr_vbi_writer_free(struct vpvr_vbi_writer *writer);

/* For when nothing was found: says what the input lacks, and what it has instead. */
void vpvr_vbi_writer_explain(const struct vpvr_vbi_writer *writer, const char *input_name,
                             struct vpvr_error *error);

/* Each appends a line for the user, or nothing: which page was chosen, and what --region would do.
 */
void vpvr_vbi_writer_tell_page(const struct vpvr_vbi_writer *writer, struct vpvr_buffer *out);
void vpvr_vbi_writer_tell_region(const struct vpvr_vbi_writer *writer, struct vpvr_buffer *out);

/* The rest is shared by the writer's own files. */

struct vpvr_cue_format vpvr_vbi_cue_format(const struct vpvr_vbi_writer *writer);
/* Comes before each cue. */
void vpvr_vbi_begin_cues(struct vpvr_vbi_writer *writer);
void vpvr_vbi_choose_page(struct vpvr_vbi_writer *writer);
void vpvr_vbi_choose_page_if_due(struct vpvr_vbi_writer *writer, uint64_t time);
void vpvr_vbi_finish_pages(struct vpvr_vbi_writer *writer, uint64_t time);
void vpvr_vbi_free_pages(struct vpvr_vbi_writer *writer);
void vpvr_note_region_doubt(struct vpvr_region_doubt *doubt, const struct vpvr_teletext_page *page);
void vpvr_vbi_write_json(struct vpvr_vbi_writer *writer, uint64_t time,
                         const struct vpvr_vbi_line *lines, size_t count);
/* Writes a WSS or VPS line as text, if it differs from the last. Ignores other lines. */
void vpvr_vbi_write_wss_vps(struct vpvr_vbi_writer *writer, uint64_t time,
                            const struct vpvr_vbi_line *line);
/* Their opaque pointer is the writer. */
vpvr_teletext_handler vpvr_vbi_write_text_page, vpvr_vbi_take_subtitle_page;
vpvr_cue_handler vpvr_vbi_write_text_cue;

#endif
