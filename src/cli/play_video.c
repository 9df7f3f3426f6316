/* SPDX-License-Identifier: MIT */
#include "cli/play_video.h"

#include "base/error.h"
#include "chip/standard.h"
#include "format/mpeg/probe.h"
#include "media/input/codec_name.h"

#define FIRST_SLICE 1
#define CHROMA_420 1

/* Other codecs have these start codes too, but not in this order. */
static bool picture_follows(const uint8_t *code, const uint8_t *end)
{
    bool in_picture = false;
    while ((code = vpvr_find_start_code(code + 3, end))) {
        if (code[3] == FIRST_SLICE)
            return in_picture;
        if (code[3] == VPVR_CODE_PICTURE)
            in_picture = true;
        else if (code[3] != VPVR_CODE_EXTENSION && code[3] != VPVR_CODE_USER_DATA &&
                 code[3] != VPVR_CODE_GOP)
            break;
    }
    return false;
}

static bool chip_plays(const struct vpvr_sequence *video, const uint8_t *header, const uint8_t *end,
                       struct vpvr_error *problem)
{
    static const char *const chroma_names[] = {"reserved", "4:2:0", "4:2:2", "4:4:4"};
    const uint32_t chroma =
        video->mpeg2 ? vpvr_bits(vpvr_find_start_code(header + 12, end)[5], 1, 2) : CHROMA_420;
    if (chroma != CHROMA_420)
        return vpvr_fail(problem,
                         "%ux%u MPEG-2 video with %s chroma, and the chip plays only 4:2:0",
                         video->width, video->height, chroma_names[chroma]);
    if (video->width > VPVR_TV_WIDTH || video->height > VPVR_TV_MAX_HEIGHT)
        return vpvr_fail(problem, "%ux%u video, and the chip plays nothing larger than %dx%d",
                         video->width, video->height, VPVR_TV_WIDTH, VPVR_TV_MAX_HEIGHT);
    return true;
}

static void look(struct cli_video_check *check)
{
    const uint8_t *code = check->sample.data, *end = code + check->sample.length;
    struct vpvr_error problem = {0};
    /* One header may be damaged, so any that the chip can play decides. */
    for (; (code = vpvr_find_start_code(code, end)); code += 3) {
        struct vpvr_sequence video;
        if (vpvr_read_sequence(code, end, &video) && picture_follows(code, end) &&
            chip_plays(&video, code, end, &problem)) {
            check->playable = true;
            return;
        }
    }
    const char *name = problem.text[0] ? NULL : vpvr_codec_name(&check->sample);
    if (name)
        vpvr_error_set(&problem, "%s, and the chip plays only MPEG-1 and MPEG-2", name);
    check->problem = problem;
    check->unknown = !problem.text[0];
}

void cli_video_check_end(struct cli_video_check *check)
{
    if (check->sample.length)
        look(check);
    vpvr_buffer_free(&check->sample);
}

void cli_video_check_add(struct cli_video_check *check, const struct vpvr_item *item)
{
    if (item->kind == VPVR_ITEM_PACK)
        check->pack_scr = item->scr;
    const bool is_video = item->kind == VPVR_ITEM_PACKET && vpvr_is_video_stream(item->stream);
    /* Each of joined files is judged alone. */
    if (item->kind == VPVR_ITEM_END ||
        (is_video && vpvr_time_difference(check->pack_scr, check->video_scr, 33) < 0)) {
        cli_video_check_end(check);
        check->stream = 0;
    }
    if (!is_video)
        return;
    check->video_scr = check->pack_scr;
    if (!check->stream)
        check->stream = item->stream;
    if (item->stream != check->stream || check->problem.text[0])
        return;
    vpvr_buffer_append(&check->sample, item->payload, item->size);
    if (check->sample.length >= VPVR_PROBE_SIZE)
        cli_video_check_end(check);
}
