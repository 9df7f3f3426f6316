/* SPDX-License-Identifier: MIT */
#include "card/decoder/state.h"
#include "chip/standard.h"
#include "format/mpeg/demux.h"

#define KIB 1024u
#define PREBUFFER (128 * KIB)
#define FAST_PREBUFFER (640 * KIB)
#define FAST_STREAM 8000000
#define TARGET_FULLNESS (256 * KIB)
/* The buffer grows this far only to judge a PTS, or for audio or video multiplexed late. */
#define MAX_FULLNESS (2048 * KIB)
#define MIN_PICTURES 6
#define IDLE_FIELDS 15
/* Programs pad Linux's last 64 KiB buffer. So much padding, then no data, means the end. */
#define FILLER_AT_END 4096
#define FIRST_SLICE 1

/* For DEC_GET_DMA_STATUS. */
#define STATUS_COMPLETE VPVR_BIT(1)
#define STATUS_ERROR VPVR_BIT(2)
#define STATUS_BAD_LIST VPVR_BIT(3)

void vpvr_stream_input_flush(struct vpvr_card *card)
{
    struct vpvr_stream_input *input = &card->decoder->input;
    vpvr_buffer_free(&input->stream.partial);
    vpvr_splitter_free(&input->stream.splitter);
    vpvr_timeline_free(&input->stream.timeline);
    input->stream = (struct vpvr_stream_state){0};
    input->request_open = false;
    vpvr_irq_clear(card, VPVR_IRQ_DATA_REQUEST);
}

static bool buffer_full(const struct vpvr_decoder *decoder)
{
    return vpvr_decoder_fullness(decoder) >= MAX_FULLNESS;
}

bool vpvr_stream_input_prebuffered(const struct vpvr_card *card)
{
    const struct vpvr_decoder *decoder = card->decoder;
    const struct vpvr_stream_state *stream = &decoder->input.stream;
    const bool fast = stream->splitter.sequence.bit_rate > FAST_STREAM;
    return !decoder->prebuffering || stream->ended || stream->idle_fields >= IDLE_FIELDS ||
           vpvr_decoder_fullness(decoder) >= (fast ? FAST_PREBUFFER : PREBUFFER);
}

static bool wants_stream(const struct vpvr_card *card)
{
    const struct vpvr_decoder *decoder = card->decoder;
    const struct vpvr_stream_state *stream = &decoder->input.stream;
    if (decoder->input.from_port || buffer_full(decoder))
        return false;
    if (decoder->state == VPVR_AT_STOP_TIME)
        return true;
    return vpvr_decoder_fullness(decoder) < TARGET_FULLNESS ||
           (!decoder->speed.reverse && vpvr_timeline_undecided(&stream->timeline)) ||
           (!decoder->presenter.begun && !vpvr_stream_input_prebuffered(card)) ||
           (stream->video_stream && vpvr_pictures_low(decoder->pictures, MIN_PICTURES)) ||
           (stream->audio_stream && !decoder->speed.reverse && vpvr_audio_low(&decoder->audio));
}

static void request_data(struct vpvr_card *card, uint32_t type, uint32_t offset, uint32_t size)
{
    /* A request that is held back is tried again at a later field. */
    if (vpvr_fault_fires(card, VPVR_FAULT_HELD_REQUEST, 0))
        return;
    struct vpvr_stream_input *input = &card->decoder->input;
    const uint32_t words[] = {type, offset, size, vpvr_decoder_fullness(card->decoder)};
    memcpy(input->request, words, sizeof input->request);
    input->request_open = true;
    vpvr_mailbox_post(card, VPVR_UNIT_DECODER, VPVR_MAILBOX_REQUEST, words, VPVR_COUNT(words));
    vpvr_irq_raise(card, VPVR_IRQ_DATA_REQUEST);
}

void vpvr_stream_input_request(struct vpvr_card *card)
{
    const struct vpvr_decoder *decoder = card->decoder;
    if (decoder->state == VPVR_STOPPED || decoder->input.request_open)
        return;
    if (decoder->source == VPVR_SOURCE_MPEG && wants_stream(card))
        request_data(card, VPVR_DATA_MPEG, VPVR_STREAM_WINDOW, decoder->input.block_size);
    /* Offset 0 leaves the choice of buffer to the driver. */
    if (decoder->source == VPVR_SOURCE_YUV && decoder->state == VPVR_PLAYING)
        request_data(card, VPVR_DATA_YUV, 0, VPVR_TV_WIDTH * decoder->yuv_height * 3 / 2);
}

/* Pull-down flags make it more than two. */
static int64_t fields_of(const struct vpvr_coded_frame *frame, const struct vpvr_sequence *sequence)
{
    const uint8_t *end = frame->data + frame->size;
    for (const uint8_t *code = frame->data; (code = vpvr_find_start_code(code, end)); code += 3) {
        if (code[3] == FIRST_SLICE || end - code < 8)
            break;
        if (code[3] != VPVR_CODE_EXTENSION || code[4] >> 4 != VPVR_PICTURE_CODING_EXTENSION)
            continue;
        const bool top_first = code[7] & 0x80, repeats = code[7] & 0x02;
        return !repeats ? 2 : !sequence->progressive ? 3 : top_first ? 6 : 4;
    }
    return 2;
}

static void queue_picture(struct vpvr_card *card, const struct vpvr_coded_frame *frame)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_stream_state *stream = &decoder->input.stream;
    const struct vpvr_sequence *sequence = &stream->splitter.sequence;
    const struct vpvr_picture_info info = {
        .pts = frame->pts,
        .scr = stream->picture_origin.scr,
        .number = stream->pictures++,
        .field_time =
            VPVR_PLAY_RATE * sequence->rate_denominator / (2 * (int64_t)sequence->rate_numerator),
    };
    const struct vpvr_stamp stamp = {info.number, info.pts, stream->picture_origin,
                                     .duration = info.field_time * fields_of(frame, sequence)};
    if (!decoder->speed.reverse)
        vpvr_timeline_add_picture(&stream->timeline, stamp, frame->type == VPVR_PICTURE_B);
    vpvr_pictures_add(decoder->pictures, frame, &info);
    vpvr_vbi_take_user_data(card, frame, info.number);
}

static void queue_frames(struct vpvr_card *card, bool at_end)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_stream_state *stream = &decoder->input.stream;
    const struct vpvr_sequence *sequence = &stream->splitter.sequence;
    struct vpvr_coded_frame frame;
    while (vpvr_splitter_get(&stream->splitter, at_end, &frame)) {
        if (sequence->width > VPVR_TV_WIDTH || sequence->height > VPVR_TV_MAX_HEIGHT) {
            vpvr_log(&card->log, "the decoder plays pictures up to 720x576, not %ux%u",
                     sequence->width, sequence->height);
        } else if (frame.type && sequence->width) {
            queue_picture(card, &frame);
        }
        if (frame.ends_sequence)
            vpvr_pictures_end_sequence(decoder->pictures);
        stream->ended = frame.ends_sequence;
        stream->picture_origin = stream->video_origin;
    }
    stream->ended |= at_end;
}

static bool select_stream(uint8_t *selected, uint8_t stream)
{
    if (!*selected)
        *selected = stream;
    return *selected == stream;
}

static void handle_item(struct vpvr_card *card, const struct vpvr_item *item)
{
    struct vpvr_stream_state *stream = &card->decoder->input.stream;
    stream->filler += item->length;
    if (item->kind == VPVR_ITEM_PACK)
        stream->pack_scr = item->scr;
    if (item->kind == VPVR_ITEM_END) {
        queue_frames(card, true);
        vpvr_timeline_end_program(&stream->timeline);
    }
    if (item->kind != VPVR_ITEM_PACKET)
        return;
    if (item->stream != VPVR_CODE_PADDING)
        stream->filler = 0;
    if (vpvr_is_video_stream(item->stream) && select_stream(&stream->video_stream, item->stream)) {
        stream->ended = false;
        vpvr_timeline_add_packet(&stream->timeline, stream->pack_scr);
        stream->video_origin = stream->timeline.origin;
        /* A frame is whole only when the next one starts, which may be many packs later. */
        if (!stream->splitter.frame.type)
            stream->picture_origin = stream->video_origin;
        vpvr_splitter_put(&stream->splitter, item->payload, item->size, item->pts);
        queue_frames(card, false);
    } else if (vpvr_is_audio_stream(item->stream) && !card->decoder->speed.reverse &&
               select_stream(&stream->audio_stream, item->stream)) {
        vpvr_timeline_add_packet(&stream->timeline, stream->pack_scr);
        vpvr_audio_add(card, item->payload, item->size, item->pts);
    } else if (item->stream == VPVR_CODE_PRIVATE_1) {
        /* VBI data belongs to the picture being parsed, or after an end code to the last one. */
        vpvr_vbi_take_packet(card, item->payload, item->size,
                             stream->pictures - (stream->ended && stream->pictures));
    }
}

static void take_stream(struct vpvr_card *card, uint32_t size)
{
    struct vpvr_stream_state *stream = &card->decoder->input.stream;
    struct vpvr_buffer *bytes = &stream->partial;
    const size_t words = vpvr_round_up(size, 4);
    vpvr_swap_words(vpvr_buffer_extend(bytes, words),
                    card->memory + VPVR_DECODER_MEMORY + VPVR_STREAM_WINDOW, words);
    bytes->length -= words - size;

    size_t parsed = 0;
    for (;;) {
        const struct vpvr_item item =
            vpvr_demux(bytes->data + parsed, bytes->length - parsed, false);
        if (item.kind == VPVR_ITEM_NONE)
            break;
        handle_item(card, &item);
        parsed += item.length;
    }
    vpvr_buffer_consume(bytes, parsed);
    stream->idle_fields = 0;
}

static void data_arrived(struct vpvr_card *card, enum vpvr_decoder_data type, uint32_t size)
{
    struct vpvr_decoder *decoder = card->decoder;
    if (type == VPVR_DATA_OSD)
        return;
    decoder->input.request_open = false;
    vpvr_irq_clear(card, VPVR_IRQ_DATA_REQUEST);
    /* The next YUV frame is asked for when its time comes. */
    if (type != VPVR_DATA_MPEG || decoder->source != VPVR_SOURCE_MPEG)
        return;
    if (buffer_full(decoder))
        vpvr_log(&card->log,
                 "MPEG data is lost: it was sent without a request while the buffer was full");
    else if (decoder->pictures)
        take_stream(card, size);
    vpvr_stream_input_request(card);
}

void vpvr_stream_input_next_field(struct vpvr_card *card, uint32_t field)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_stream_state *stream = &decoder->input.stream;
    if (decoder->source != VPVR_SOURCE_MPEG) {
        if (field == 0)
            vpvr_stream_input_request(card);
        return;
    }
    if (decoder->pictures && decoder->input.request_open && stream->idle_fields < IDLE_FIELDS &&
        ++stream->idle_fields == IDLE_FIELDS && stream->filler >= FILLER_AT_END)
        queue_frames(card, true);
    vpvr_stream_input_request(card);
}

void vpvr_decoder_dma_ended(struct vpvr_card *card, const struct vpvr_dma_result *result)
{
    struct vpvr_stream_input *input = &card->decoder->input;
    input->dma_status = !result->failed                        ? STATUS_COMPLETE
                        : result->status & VPVR_DMA_LIST_ERROR ? STATUS_BAD_LIST
                                                               : STATUS_ERROR;
    const uint32_t words[] = {input->dma_status, input->dma_type};
    vpvr_mailbox_post(card, VPVR_UNIT_DECODER, VPVR_MAILBOX_DMA_STATUS, words, VPVR_COUNT(words));
    if (result->by_command && !result->failed)
        data_arrived(card, input->dma_type, input->dma_bytes);
}

void vpvr_dec_sched_dma_from_host(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_stream_input *input = &card->decoder->input;
    if (!vpvr_parameter_within(card, call, 2, 0, VPVR_DATA_YUV) ||
        (call->parameter[2] == VPVR_DATA_MPEG &&
         !vpvr_parameter_within(card, call, 1, 0, VPVR_MAX_STREAM_BLOCK)))
        return;
    input->dma_bytes = call->parameter[1];
    input->dma_type = call->parameter[2];
    if (call->parameter[0])
        vpvr_dma_schedule(card, VPVR_FROM_HOST, call->parameter[0]);
    else
        data_arrived(card, input->dma_type, input->dma_bytes);
}

void vpvr_dec_set_dma_block_size(struct vpvr_card *card, struct vpvr_call *call)
{
    if (call->parameter[0] % 4)
        vpvr_refuse(card, call, "%u bytes are not a multiple of 4", call->parameter[0]);
    else if (vpvr_parameter_within(card, call, 0, 4, VPVR_MAX_STREAM_BLOCK))
        card->decoder->input.block_size = call->parameter[0];
}

void vpvr_dec_set_stream_input(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->decoder->input.from_port = call->parameter[0];
}

void vpvr_dec_get_xfer_info(struct vpvr_card *card, struct vpvr_call *call)
{
    const struct vpvr_stream_input *input = &card->decoder->input;
    call->result[0] = input->request[0];
    call->result[1] = input->request[1];
    call->result[2] = input->request_open ? input->request[2] : 0;
    call->result[3] = vpvr_decoder_fullness(card->decoder);
    /*
     * Linux's drain ends when the fullness stops changing. While we wait IDLE_FIELDS for more of
     * the stream, add a countdown, or Linux would stop before the last pictures are shown.
     */
    if (input->stream.video_stream && !input->stream.ended && input->request_open)
        call->result[3] += IDLE_FIELDS - input->stream.idle_fields;
}

void vpvr_dec_get_dma_status(struct vpvr_card *card, struct vpvr_call *call)
{
    call->result[0] = card->decoder->input.dma_status;
    call->result[1] = card->decoder->input.dma_type;
}
