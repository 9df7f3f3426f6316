/* SPDX-License-Identifier: MIT */
/*
 * Decodes one channel of CEA-608 captions into cues. libzvbi's decoder serves a live display: it
 * wants steady timestamps and shows a row only once it is typed, whereas a cue must start with
 * the row's first character. So only the character set comes from there.
 */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "chip/standard.h"
#include "format/vbi/cea608.h"
#include "vbi/caption_screen.h"
#include "vbi/subtitles.h"

#define CHANNELS 4
#define PAUSE (VPVR_PTS_RATE / 2) /* a silence this long separates two bursts of pairs */
#define LAST_ROW (VPVR_CAPTION_ROWS - 1)

/* A control code's second byte. From FIRST_ADDRESS on it is a preamble address code (PAC). */
#define FIRST_TAB 0x21
#define LAST_TAB 0x23
#define FIRST_ADDRESS 0x40
#define ADDRESS_LOWER_ROW 0x20
#define ADDRESS_INDENTS 0x10
#define ADDRESS_INDENT 0x0e /* half the column */
#define LAST_BACKGROUND 0x2f
#define UNDERLINE 0x01
#define ITALICS 7 /* in place of a colour */

enum style {
    POP_ON,
    PAINT_ON,
    ROLL_UP
};

struct captions {
    struct vpvr_subtitles subtitles;
    vpvr_cue_handler *handler;
    void *opaque;
    uint8_t field;
    uint8_t channel_bit;

    uint64_t now;          /* of the latest pair that was not idle */
    uint16_t last_control; /* that pair, if it was a control code whose repeat may follow */
    bool is_selected;      /* characters belong to our channel, not the other or XDS */
    bool in_text_mode;

    enum style style;
    int depth; /* of the roll-up window, which ends at `row` */
    int row, column;
    struct vpvr_text_style pen; /* lasts to the end of the row */
    struct vpvr_caption_screen shown, hidden;

    bool has_cue; /* false from an erase until something is shown */
    uint64_t cue_start;
    bool has_burst; /* a burst began at `burst_start` and has not yet changed the screen */
    uint64_t burst_start;
};

/* Ends a cue, whose text is the screen as it stands, and starts the next. */
static void next_cue(struct captions *cc, uint64_t time)
{
    char text[VPVR_CAPTION_TEXT_SIZE];
    vpvr_caption_screen_text(&cc->shown, text);
    const struct vpvr_styled_cue cue = {{cc->cue_start, time, text},
                                        (const void *)cc->shown.cells,
                                        VPVR_CAPTION_ROWS,
                                        VPVR_CAPTION_COLUMNS};
    if (*text && time > cc->cue_start)
        cc->handler(cc->opaque, &cue.cue);
    cc->cue_start = time;
    cc->has_cue = true;
    cc->has_burst = false;
}

static void start_burst(struct captions *cc)
{
    cc->has_burst = true;
    cc->burst_start = cc->now;
}

/* Returns the cursor's row for a change. In paint-on style each burst starts a new cue. */
static struct vpvr_text_cell *edit_row(struct captions *cc)
{
    if (cc->style == POP_ON)
        return cc->hidden.cells[cc->row];
    if (!cc->has_cue || (cc->has_burst && cc->style == PAINT_ON))
        next_cue(cc, cc->has_burst ? cc->burst_start : cc->now);
    return cc->shown.cells[cc->row];
}

/* Like FFmpeg, drops what overflows the row; a television would overwrite the last column. */
static void put(struct captions *cc, uint16_t code)
{
    if (cc->column < VPVR_CAPTION_COLUMNS)
        edit_row(cc)[cc->column++] = (struct vpvr_text_cell){vpvr_caption_unicode(code), cc->pen};
}

static void backspace(struct captions *cc)
{
    if (cc->column > 0)
        edit_row(cc)[--cc->column] = (struct vpvr_text_cell){0};
}

static void start_row(struct captions *cc)
{
    cc->column = 0;
    cc->pen = VPVR_PLAIN_STYLE;
}

static void erase_display(struct captions *cc)
{
    next_cue(cc, cc->now);
    cc->shown = (struct vpvr_caption_screen){0};
    cc->has_cue = false;
}

static void set_style(struct captions *cc, enum style style)
{
    cc->style = style;
    cc->in_text_mode = false;
}

static void start_roll_up(struct captions *cc, int depth)
{
    if (cc->style != ROLL_UP) {
        erase_display(cc);
        cc->hidden = cc->shown;
        cc->row = LAST_ROW;
        start_row(cc);
        start_burst(cc);
    }
    set_style(cc, ROLL_UP);
    cc->depth = depth;
}

static void carriage_return(struct captions *cc)
{
    if (cc->style != ROLL_UP)
        return;
    next_cue(cc, cc->now);
    vpvr_caption_screen_keep(&cc->shown, cc->depth - 1, cc->row, cc->row - 1);
    start_row(cc);
}

/* Like FFmpeg, forgets the old caption, so that it cannot show through a later one. */
static void end_caption(struct captions *cc)
{
    next_cue(cc, cc->now);
    cc->shown = cc->hidden;
    cc->hidden = (struct vpvr_caption_screen){0};
    start_row(cc);
    set_style(cc, POP_ON);
}

/* Runs a command that acts even in text mode (T1 to T4). False for any other command. */
static bool run_mode_command(struct captions *cc, uint8_t command)
{
    switch (command) {
    case VPVR_CC_RESUME_LOADING:
        set_style(cc, POP_ON);
        return true;
    case VPVR_CC_RESUME_PAINTING:
        set_style(cc, PAINT_ON);
        start_burst(cc);
        return true;
    case VPVR_CC_ROLL_UP_2:
    case VPVR_CC_ROLL_UP_3:
    case VPVR_CC_ROLL_UP_4:
        start_roll_up(cc, 2 + command - VPVR_CC_ROLL_UP_2);
        return true;
    case VPVR_CC_RESTART_TEXT:
    case VPVR_CC_RESUME_TEXT:
        cc->in_text_mode = true;
        return true;
    case VPVR_CC_ERASE_DISPLAY:
        erase_display(cc);
        return true;
    case VPVR_CC_ERASE_HIDDEN:
        cc->hidden = (struct vpvr_caption_screen){0};
        return true;
    case VPVR_CC_END_OF_CAPTION:
        end_caption(cc);
        return true;
    default:
        return false;
    }
}

static void run_command(struct captions *cc, uint8_t command)
{
    if (run_mode_command(cc, command) || cc->in_text_mode)
        return;
    if (command == VPVR_CC_BACKSPACE)
        backspace(cc);
    else if (command == VPVR_CC_CARRIAGE_RETURN)
        carriage_return(cc);
    else if (command == VPVR_CC_DELETE_TO_END)
        memset(edit_row(cc) + cc->column, 0,
               (VPVR_CAPTION_COLUMNS - cc->column) * sizeof(struct vpvr_text_cell));
}

static uint8_t colour_in(uint8_t second)
{
    static const uint8_t colours[] = {VPVR_TEXT_WHITE,   VPVR_TEXT_GREEN, VPVR_TEXT_BLUE,
                                      VPVR_TEXT_CYAN,    VPVR_TEXT_RED,   VPVR_TEXT_YELLOW,
                                      VPVR_TEXT_MAGENTA, VPVR_TEXT_BLACK};
    return colours[vpvr_bits(second, 1, 3)];
}

/* A colour ends italics, but italics keep the colour. */
static void set_pen(struct captions *cc, uint8_t second)
{
    cc->pen.underlined = second & UNDERLINE;
    cc->pen.italic = vpvr_bits(second, 1, 3) == ITALICS;
    if (!cc->pen.italic)
        cc->pen.colour = colour_in(second);
}

static void go_to_address(struct captions *cc, uint8_t first, uint8_t second)
{
    static const uint8_t upper_rows[] = {10, 0, 2, 11, 13, 4, 6, 8};
    const bool is_lower = second & ADDRESS_LOWER_ROW;
    if (first == VPVR_CC_FIRST_CODE && is_lower)
        return; /* 0x10 addresses row 11 only */
    int row = upper_rows[first - VPVR_CC_FIRST_CODE] + is_lower;
    if (cc->style == ROLL_UP) {
        row = VPVR_MAX(row, cc->depth - 1);
        if (row != cc->row)
            vpvr_caption_screen_keep(&cc->shown, cc->depth, cc->row, row);
    }
    cc->row = row;
    start_row(cc);
    set_pen(cc, second & ADDRESS_INDENTS ? second & UNDERLINE : second);
    if (second & ADDRESS_INDENTS)
        cc->column = (second & ADDRESS_INDENT) * 2;
}

static void run_editing_code(struct captions *cc, uint8_t first, uint8_t second)
{
    if (second >= FIRST_ADDRESS) {
        go_to_address(cc, first, second);
    } else if (vpvr_cc_is_special_character(first, second)) {
        put(cc, first << 8 | second);
    } else if (first == VPVR_CC_MID_ROW_OR_SPECIAL) {
        /* A mid-row code changes colour or slant, and shows as a space. */
        put(cc, ' ');
        set_pen(cc, second);
    } else if (first == VPVR_CC_FIRST_CODE && second <= LAST_BACKGROUND) {
        cc->pen.background = colour_in(second);
    } else if (vpvr_cc_is_extended_character(first, second)) {
        /* It replaces the basic character that was sent before it for older decoders. */
        backspace(cc);
        put(cc, first << 8 | second);
    } else if (first == VPVR_CC_TAB_OR_ATTRIBUTE && second >= FIRST_TAB && second <= LAST_TAB) {
        cc->column = VPVR_MIN(cc->column + 1 + second - FIRST_TAB, VPVR_CAPTION_COLUMNS);
    }
}

static void take_control(struct captions *cc, const uint8_t pair[2])
{
    /* A control code is usually sent twice, in case one is damaged; the repeat is ignored. */
    const uint16_t control = pair[0] << 8 | pair[1];
    if (control == cc->last_control || !vpvr_cc_has_parity(pair[0]) ||
        !vpvr_cc_has_parity(pair[1])) {
        cc->last_control = 0;
        return;
    }
    cc->last_control = control;

    const uint8_t first = pair[0] & VPVR_CC_DATA & ~VPVR_CC_SECOND_CHANNEL;
    const uint8_t second = pair[1] & VPVR_CC_DATA;
    cc->is_selected = (pair[0] & VPVR_CC_SECOND_CHANNEL) == cc->channel_bit;
    if (!cc->is_selected || second < VPVR_CC_FIRST_CHARACTER)
        return;
    if ((first == VPVR_CC_COMMAND || first == VPVR_CC_COMMAND_FIELD_2) && second < FIRST_ADDRESS)
        run_command(cc, second);
    else if (!cc->in_text_mode)
        run_editing_code(cc, first, second);
}

static void take_characters(struct captions *cc, const uint8_t pair[2])
{
    cc->last_control = 0;
    /* In the second field, the codes below the controls start, resume and end XDS packets. */
    const uint8_t first = pair[0] & VPVR_CC_DATA;
    if (cc->field && first && first < VPVR_CC_FIRST_CODE)
        cc->is_selected = false;
    if (!cc->is_selected || cc->in_text_mode)
        return;
    for (size_t i = 0; i < 2; i++)
        if ((pair[i] & VPVR_CC_DATA) >= VPVR_CC_FIRST_CHARACTER)
            put(cc, vpvr_cc_has_parity(pair[i]) ? pair[i] & VPVR_CC_DATA : VPVR_CC_BLOCK);
}

static void take_pair(struct captions *cc, uint64_t time, const uint8_t pair[2])
{
    const bool has_paused = time - cc->now >= PAUSE;
    cc->now = time;
    if (has_paused) {
        cc->last_control = 0;
        start_burst(cc);
    }
    if (vpvr_cc_is_control(pair))
        take_control(cc, pair);
    else
        take_characters(cc, pair);
}

static void feed(struct vpvr_subtitles *subtitles, uint64_t time, const struct vpvr_vbi_line *lines,
                 size_t count)
{
    struct captions *cc = (struct captions *)subtitles;
    for (size_t i = 0; i < count; i++) {
        const struct vpvr_vbi_line *line = &lines[i];
        if (line->service == VPVR_VBI_CAPTION && line->field == cc->field &&
            !vpvr_cc_is_idle(line->data))
            take_pair(cc, time, line->data);
    }
}

static void finish(struct vpvr_subtitles *subtitles, uint64_t time)
{
    struct captions *cc = (struct captions *)subtitles;
    cc->now = time;
    erase_display(cc);
}

static void destroy(struct vpvr_subtitles *subtitles)
{
    free(subtitles);
}

struct vpvr_subtitles *vpvr_subtitles_for_captions(uint32_t channel, vpvr_cue_handler *handler,
                                                   void *opaque, struct vpvr_error *error)
{
    if (channel < 1 || channel > CHANNELS) {
        vpvr_fail_as(error, ARGUMENT, "there is no caption channel %u: they are CC1 to CC4",
                     channel);
        return NULL;
    }
    struct captions *cc = vpvr_alloc(sizeof *cc);
    cc->subtitles = (struct vpvr_subtitles){feed, finish, destroy};
    cc->handler = handler;
    cc->opaque = opaque;
    cc->field = (channel - 1) / 2;
    cc->channel_bit = (channel - 1) % 2 ? VPVR_CC_SECOND_CHANNEL : 0;
    cc->row = LAST_ROW;
    start_row(cc);
    return &cc->subtitles;
}
