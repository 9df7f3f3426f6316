/* SPDX-License-Identifier: MIT */
#include "vbi/cue_format.h"

#include <inttypes.h>

#include "chip/standard.h"
#include "format/text.h"

#define TICKS_PER_MS (VPVR_PTS_RATE / 1000)
/* Captions and teletext fill the middle of the picture. */
#define MARGIN_PERCENT 10
#define AREA_PERCENT 80
/* One blank row may be the lower half of tall text; more part two pieces of text. */
#define MAX_BLANK_ROWS 1
#define CENTRE_TOLERANCE 3 /* in half columns */
#define WORD_JOINER "\xe2\x81\xa0"

/* The columns from a row's first character to just past its last; both 0 if it is blank. */
struct span {
    size_t start, end;
};

void vpvr_vbi_print_time(struct vpvr_buffer *out, uint64_t time, char point)
{
    const uint64_t ms = (time + TICKS_PER_MS / 2) / TICKS_PER_MS;
    const uint64_t seconds = ms / 1000;
    vpvr_buffer_printf(out, "%02" PRIu64 ":%02" PRIu64 ":%02" PRIu64 "%c%03" PRIu64, seconds / 3600,
                       seconds / 60 % 60, seconds % 60, point, ms % 1000);
}

static void print_times(struct vpvr_buffer *out, bool is_vtt, const struct vpvr_cue *cue)
{
    vpvr_vbi_print_time(out, cue->start, is_vtt ? '.' : ',');
    vpvr_buffer_printf(out, " --> ");
    vpvr_vbi_print_time(out, cue->end, is_vtt ? '.' : ',');
}

static void print_text(struct vpvr_buffer *out, bool is_vtt, const char *text)
{
    for (const char *at = text; *at; at++) {
        const char *entity = *at == '&' ? "amp" : *at == '<' ? "lt" : *at == '>' ? "gt" : NULL;
        if (is_vtt && entity)
            vpvr_buffer_printf(out, "&%s;", entity);
        else
            vpvr_buffer_append(out, at, 1);
    }
}

static void print_character(struct vpvr_buffer *out, bool is_vtt, uint16_t unicode)
{
    char text[4];
    *vpvr_put_utf8(text, unicode) = '\0';
    print_text(out, is_vtt, text);
    /* SRT has no escapes, but an invisible character keeps these from opening a tag. */
    if (!is_vtt && (unicode == '<' || unicode == '{'))
        vpvr_buffer_printf(out, WORD_JOINER);
}

/* SRT has no backgrounds, without which black text could not be read. */
static struct vpvr_text_style as_shown(struct vpvr_text_style style, bool is_vtt)
{
    if (!is_vtt) {
        style.background = VPVR_TEXT_BLACK;
        style.colour = style.colour == VPVR_TEXT_BLACK ? VPVR_TEXT_WHITE : style.colour;
    }
    return style;
}

static bool has_colour(struct vpvr_text_style style)
{
    return style.colour != VPVR_TEXT_WHITE || style.background != VPVR_TEXT_BLACK;
}

static void open_tags(struct vpvr_buffer *out, bool is_vtt, struct vpvr_text_style style)
{
    /* The classes are those that WebVTT defines itself. */
    static const struct {
        const char *class, *rgb;
    } colours[] = {{"black", "000000"},  {"red", "ff0000"},  {"lime", "00ff00"},
                   {"yellow", "ffff00"}, {"blue", "0000ff"}, {"magenta", "ff00ff"},
                   {"cyan", "00ffff"},   {"white", "ffffff"}};
    if (style.background != VPVR_TEXT_BLACK)
        vpvr_buffer_printf(out, "<c.%s.bg_%s>", colours[style.colour].class,
                           colours[style.background].class);
    else if (has_colour(style) && is_vtt)
        vpvr_buffer_printf(out, "<c.%s>", colours[style.colour].class);
    else if (has_colour(style))
        vpvr_buffer_printf(out, "<font color=\"#%s\">", colours[style.colour].rgb);
    vpvr_buffer_printf(out, "%s%s", style.italic ? "<i>" : "", style.underlined ? "<u>" : "");
}

static void close_tags(struct vpvr_buffer *out, bool is_vtt, struct vpvr_text_style style)
{
    vpvr_buffer_printf(out, "%s%s%s", style.underlined ? "</u>" : "", style.italic ? "</i>" : "",
                       !has_colour(style) ? ""
                       : is_vtt           ? "</c>"
                                          : "</font>");
}

static struct span span_of(const struct vpvr_styled_cue *cue, size_t row)
{
    const struct vpvr_text_cell *cells = cue->cells + row * cue->columns;
    struct span span = {0};
    for (size_t column = 0; column < cue->columns; column++) {
        if (cells[column].unicode > ' ') {
            span.start = span.end ? span.start : column;
            span.end = column + 1;
        }
    }
    return span;
}

/* Its words are those of the plain text. A blank row prints nothing. */
static void print_row(struct vpvr_buffer *out, bool is_vtt, const struct vpvr_styled_cue *cue,
                      size_t row)
{
    const struct span span = span_of(cue, row);
    struct vpvr_text_style style = VPVR_PLAIN_STYLE;
    bool after_space = false;
    for (size_t column = span.start; column < span.end; column++) {
        const struct vpvr_text_cell *cell = &cue->cells[row * cue->columns + column];
        if (cell->unicode <= ' ') {
            after_space |= cell->unicode != VPVR_RIGHT_HALF;
            continue;
        }
        const struct vpvr_text_style next = as_shown(cell->style, is_vtt);
        const bool changes = memcmp(&next, &style, sizeof style) != 0;
        if (changes)
            close_tags(out, is_vtt, style);
        if (after_space)
            vpvr_buffer_printf(out, " ");
        if (changes)
            open_tags(out, is_vtt, next);
        print_character(out, is_vtt, cell->unicode);
        style = next;
        after_space = false;
    }
    close_tags(out, is_vtt, style);
    if (span.end)
        vpvr_buffer_printf(out, "\n");
}

static size_t percent(size_t place, size_t whole)
{
    return MARGIN_PERCENT + (AREA_PERCENT * place + whole / 2) / whole;
}

static bool are_near(size_t a, size_t b)
{
    return a <= b + CENTRE_TOLERANCE && b <= a + CENTRE_TOLERANCE;
}

/* A player's letters are not as wide as the screen's, so rows hang from what they have in common.
 */
static void print_place(struct vpvr_buffer *out, const struct vpvr_styled_cue *cue, size_t top,
                        size_t end)
{
    const struct span first = span_of(cue, top);
    const size_t centre = first.start + first.end;
    size_t left = first.start;
    bool same_start = true, same_centre = true, same_end = true;
    for (size_t row = top + 1; row < end; row++) {
        const struct span span = span_of(cue, row);
        if (!span.end)
            continue;
        left = VPVR_MIN(left, span.start);
        same_start &= span.start == first.start;
        same_centre &= are_near(span.start + span.end, centre);
        same_end &= span.end == first.end;
    }
    vpvr_buffer_printf(out, " line:%zu%% position:", percent(top, cue->rows));
    if (same_centre && (!same_start || are_near(centre, cue->columns)))
        vpvr_buffer_printf(out, "%zu%% align:center", percent(centre, 2 * cue->columns));
    else if (same_end && !same_start)
        vpvr_buffer_printf(out, "%zu%% align:right", percent(first.end, cue->columns));
    else
        vpvr_buffer_printf(out, "%zu%% align:left", percent(left, cue->columns));
}

/* A WebVTT cue has one place, so each piece of text on the screen becomes a cue of its own. */
static void print_placed(struct vpvr_buffer *out, const struct vpvr_styled_cue *cue)
{
    for (size_t top = 0, end; top < cue->rows; top = end) {
        end = top + 1;
        if (!span_of(cue, top).end)
            continue;
        for (size_t row = end; row < cue->rows && row <= end + MAX_BLANK_ROWS; row++)
            if (span_of(cue, row).end)
                end = row + 1;
        print_times(out, true, &cue->cue);
        print_place(out, cue, top, end);
        vpvr_buffer_printf(out, "\n");
        for (size_t row = top; row < end; row++)
            print_row(out, true, cue, row);
        vpvr_buffer_printf(out, "\n");
    }
}

void vpvr_print_cue(struct vpvr_buffer *out, struct vpvr_cue_format format, uint64_t number,
                    const struct vpvr_cue *cue)
{
    const struct vpvr_styled_cue *styled = (const struct vpvr_styled_cue *)cue;
    if (format.is_vtt && format.has_styles) {
        print_placed(out, styled);
        return;
    }
    if (!format.is_vtt)
        vpvr_buffer_printf(out, "%" PRIu64 "\n", number);
    print_times(out, format.is_vtt, cue);
    vpvr_buffer_printf(out, "\n");
    if (format.has_styles) {
        for (size_t row = 0; row < styled->rows; row++)
            print_row(out, false, styled, row);
    } else {
        print_text(out, format.is_vtt, cue->text);
        vpvr_buffer_printf(out, "\n");
    }
    vpvr_buffer_printf(out, "\n");
}
