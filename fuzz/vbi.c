/* SPDX-License-Identifier: MIT */
/* What VBI lines carry: captions, teletext, WSS and VPS. */
#include <vpvr/subtitles.h>

#include "format/vbi/digitizer.h"
#include "format/vbi/itv0.h"
#include "format/vbi/scc_writer.h"
#include "fuzz.h"
#include "vbi/teletext.h"
#include "vbi/wss_vps.h"

#define CHANNELS 4
#define FRAME_TICKS 3003
#define ADDRESS_BYTES 2
#define HEADER_BYTES 10

struct readers {
    struct vpvr_subtitles *captions, *page;
    struct vpvr_teletext *teletext;
    struct vpvr_scc_writer writer;
    struct vpvr_buffer scc;
};

static void check_cue(void *opaque, const struct vpvr_cue *cue)
{
    (void)opaque;
    EXPECT(cue->start <= cue->end && *cue->text);
    touch_text(cue->text);
}

static void check_page(void *opaque, const struct vpvr_teletext_page *page)
{
    (void)opaque;
    touch_text(page->title);
    touch_text(page->text);
}

/* Adds Hamming codes and parity, without which the decoders would drop most random lines. */
static void protect(struct vpvr_vbi_line *line, size_t hamming_bytes)
{
    static const uint8_t hamming[] = {0x15, 0x02, 0x49, 0x5e, 0x64, 0x73, 0x38, 0x2f,
                                      0xd0, 0xc7, 0x8c, 0x9b, 0xa1, 0xb6, 0xfd, 0xea};
    for (size_t i = 0; i < sizeof line->data; i++) {
        uint8_t *byte = &line->data[i];
        *byte = i < hamming_bytes ? hamming[*byte % 16] : *byte ^ !__builtin_parity(*byte) << 7;
    }
}

static struct vpvr_vbi_line take_line(struct supply *supply)
{
    static const enum vpvr_vbi_service services[] = {VPVR_VBI_CAPTION, VPVR_VBI_TELETEXT,
                                                     VPVR_VBI_WSS, VPVR_VBI_VPS};
    const uint32_t form = take(supply, 1);
    struct vpvr_vbi_line line = {services[form % 4], form >> 2 & 1, 21, {0}};
    const struct supply bytes = take_bytes(supply, form % 2 ? take(supply, 1) % 43 : 2);
    memcpy(line.data, bytes.data, bytes.size);
    if (line.service == VPVR_VBI_CAPTION && form < 0xf0)
        protect(&line, 0);
    if (line.service == VPVR_VBI_TELETEXT && form < 0xf0)
        protect(&line, form & 8 ? HEADER_BYTES : ADDRESS_BYTES + (form >> 4 & 1));
    return line;
}

static void feed(struct readers *readers, uint64_t time, const struct vpvr_vbi_line *line)
{
    vpvr_subtitles_feed(readers->captions, time, line, 1);
    vpvr_subtitles_feed(readers->page, time, line, 1);
    vpvr_teletext_feed(readers->teletext, time, line, 1);
    if (line->service == VPVR_VBI_CAPTION)
        vpvr_scc_writer_feed(&readers->writer, time, line->data, &readers->scc);
    if (line->service == VPVR_VBI_WSS)
        vpvr_wss_read(&(struct vpvr_wss){0}, line->data);
    if (line->service == VPVR_VBI_VPS)
        vpvr_vps_read(&(struct vpvr_vps){0}, line->data);
}

static void read_containers(const uint8_t *data, size_t size, uint32_t choice)
{
    vpvr_itv0_read(&(struct vpvr_vbi_frame){0}, data, size);
    const struct vpvr_vbi_layout layout = vpvr_vbi_layout(choice % 3, choice % 2, false);
    if (size >= layout.stride)
        vpvr_get_sliced_line(&(struct vpvr_vbi_line){0}, &layout, data + size - layout.stride);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct supply supply = {data, size};
    const uint32_t choice = take(&supply, 1);
    read_containers(supply.data, supply.size, choice);

    struct readers readers = {
        .captions = vpvr_subtitles_for_captions(1 + choice % CHANNELS, check_cue, NULL, NULL),
        .page = vpvr_subtitles_for_teletext(VPVR_TELETEXT_FIRST_PAGE, check_cue, NULL, NULL),
        .teletext = vpvr_teletext_new(VPVR_TELETEXT_ALL_PAGES, check_page, NULL, NULL),
    };
    uint64_t time = 0;
    for (; supply.size; time += FRAME_TICKS * (choice / CHANNELS)) {
        const struct vpvr_vbi_line line = take_line(&supply);
        feed(&readers, time, &line);
    }
    vpvr_subtitles_finish(readers.captions, time);
    vpvr_subtitles_finish(readers.page, time);
    vpvr_teletext_flush(readers.teletext);
    vpvr_scc_writer_flush(&readers.writer, &readers.scc);
    vpvr_subtitles_free(readers.captions);
    vpvr_subtitles_free(readers.page);
    vpvr_teletext_free(readers.teletext);
    vpvr_buffer_free(&readers.scc);
    return 0;
}
