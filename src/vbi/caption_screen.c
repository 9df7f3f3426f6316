/* SPDX-License-Identifier: MIT */
#include "vbi/caption_screen.h"

#include <libzvbi.h>

#include "base/util.h"
#include "format/text.h"

uint16_t vpvr_caption_unicode(uint16_t code)
{
    /* CEA-608 gives only shapes. libzvbi draws the em dash as part of a box; the rest are FFmpeg's.
     */
    static const struct {
        uint16_t code, unicode;
    } choices[] = {
        {0x27, 0x2019}, {0x7f, 0x2588}, {0x122a, 0x2014}, {0x122d, 0xb7}, {0x1337, 0xa6},
    };
    for (size_t i = 0; i < VPVR_COUNT(choices); i++)
        if (choices[i].code == code)
            return choices[i].unicode;
    return vbi_caption_unicode(code, false);
}

void vpvr_caption_screen_keep(struct vpvr_caption_screen *screen, int count, int from, int to)
{
    struct vpvr_caption_screen kept = {0};
    for (int i = 0; i < count && i <= from && i <= to; i++)
        memcpy(kept.cells[to - i], screen->cells[from - i], sizeof *kept.cells);
    *screen = kept;
}

void vpvr_caption_screen_text(const struct vpvr_caption_screen *screen,
                              char text[VPVR_CAPTION_TEXT_SIZE])
{
    char *at = text;
    for (int row = 0; row < VPVR_CAPTION_ROWS; row++) {
        for (int column = 0; column < VPVR_CAPTION_COLUMNS; column++)
            at = vpvr_put_utf8(at, VPVR_MAX(screen->cells[row][column].unicode, ' '));
        *at++ = '\n';
    }
    at[-1] = '\0';
    vpvr_strip_layout(text);
}
