/* SPDX-License-Identifier: MIT */
/* What VBI lines carry: captions, XDS, teletext, WSS and VPS, and the files made of them. */
#include <libzvbi.h>
#include <vpvr/subtitles.h>

#include "format/vbi/digitizer.h"
#include "format/vbi/itv0.h"
#include "fuzz.h"
#include "recording/scan_vbi.h"
#include "vbi/writer.h"

#define CHANNELS 4
#define FRAME_TICKS 3003
#define ADDRESS_BYTES 2
#define HEADER_BYTES 10

struct readers {
    struct vpvr_subtitles *captions, *page;
    struct vpvr_vbi_writer writers[2];
};

static void check_cue(void *opaque, const struct vpvr_cue *cue)
{
    (void)opaque;
    EXPECT(cue->start <= cue->end && *cue->text);
    touch_text(cue->text);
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
    /* Chance alone would hardly give these their designation code and two good triplets. */
    for (size_t i = 0; line.service == VPVR_VBI_TELETEXT && (form & 0x78) == 0x70 && i < 2; i++) {
        uint8_t *triplet = line.data + ADDRESS_BYTES + 1 + 3 * i;
        vbi_ham24p(triplet, take(supply, 2) << 4);
    }
    return line;
}

static void feed(struct readers *readers, uint64_t time, const struct vpvr_vbi_line *line)
{
    vpvr_subtitles_feed(readers->captions, time, line, 1);
    vpvr_subtitles_feed(readers->page, time, line, 1);
    for (size_t i = 0; i < VPVR_COUNT(readers->writers); i++)
        vpvr_vbi_writer_feed(&readers->writers[i], time, line, 1);
}

static void finish_writer(struct vpvr_vbi_writer *writer, uint64_t time)
{
    vpvr_vbi_writer_finish(writer, time);
    vpvr_vbi_writer_tell_page(writer, &writer->out);
    vpvr_vbi_writer_tell_region(writer, &writer->out);
    EXPECT(strlen(vpvr_buffer_text(&writer->out)) == writer->out.length ||
           writer->format == VPVR_VBI_T42);
    vpvr_vbi_writer_free(writer);
}

static void describe(const struct vpvr_vbi_scan *scan)
{
    json_object *description = vpvr_json_new();
    vpvr_describe_vbi(scan, description);
    json_object_put(description);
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

    const uint32_t options = take(&supply, 1);
    struct readers readers = {
        .captions = vpvr_subtitles_for_captions(1 + choice % CHANNELS, check_cue, NULL, NULL),
        .page = vpvr_subtitles_for_teletext(VPVR_TELETEXT_FIRST_PAGE, check_cue, NULL, NULL),
        .writers = {{.format = choice % 2 ? VPVR_VBI_SRT : VPVR_VBI_VTT,
                     .has_styles = options & 1,
                     .is_live = options & 2,
                     .region = options % VPVR_REGIONS},
                    {.format = VPVR_VBI_SCC + options / 4 % 4}},
    };
    for (size_t i = 0; i < VPVR_COUNT(readers.writers); i++)
        EXPECT(vpvr_vbi_writer_start(&readers.writers[i], NULL));
    uint64_t time = 0;
    for (; supply.size; time += FRAME_TICKS * (choice / CHANNELS)) {
        const struct vpvr_vbi_line line = take_line(&supply);
        feed(&readers, time, &line);
    }
    vpvr_subtitles_finish(readers.captions, time);
    vpvr_subtitles_finish(readers.page, time);
    vpvr_subtitles_free(readers.captions);
    vpvr_subtitles_free(readers.page);
    describe(&readers.writers[0].scan);
    for (size_t i = 0; i < VPVR_COUNT(readers.writers); i++)
        finish_writer(&readers.writers[i], time);
    return 0;
}
