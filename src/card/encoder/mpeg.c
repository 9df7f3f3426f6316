/* SPDX-License-Identifier: MIT */
#include <stdlib.h>

#include "base/error.h"
#include "card/encoder/audio_track.h"
#include "card/encoder/coder.h"
#include "card/encoder/state.h"
#include "format/mpeg/mux.h"
#include "format/mpeg/pes.h"
#include "format/mpeg/video_syntax.h"

/* A picture's job is collected this many frame times after its capture. */
#define CODING_TIME 4
/* More than the pictures that can be between capture and multiplexer. */
#define PTS_RING_SIZE 64
/*
 * With VBI, each block's last bytes go with the next one, so that no block starts with a pack
 * header. Linux embeds VBI data at pack headers, but misses one at a buffer's start.
 */
#define HELD_FOR_VBI 4

struct vpvr_mpeg {
    struct vpvr_card *card;
    enum vpvr_multiplex multiplex;
    bool to_port;
    bool ending;
    uint64_t frame_times; /* calls of vpvr_mpeg_deliver() */

    struct vpvr_coder *coder;
    struct vpvr_video_format format; /* of this GOP */
    uint32_t gop_position;
    uint64_t pictures_put;
    uint64_t pictures_muxed;
    uint64_t pts[PTS_RING_SIZE];       /* by picture number */
    uint64_t job_due[VPVR_CODER_JOBS]; /* in frame times, oldest first */

    struct vpvr_audio_track audio;

    /* Counters for the period of ENC_SET_PLACEHOLDER. */
    uint64_t frames_put;
    uint64_t gops_muxed;

    struct vpvr_mux *mux;
    struct vpvr_buffer stream;
    uint32_t frames_in_block;
    uint64_t block_pts;
};

/* Time to fill the decoder's buffer, and a little for the packs of audio in between. */
static uint32_t lead_of(const struct vpvr_video_format *format)
{
    const uint64_t fill = (uint64_t)vpvr_vbv_bits(format) * VPVR_PTS_RATE / format->peak_rate;
    return (uint32_t)fill + VPVR_PTS_RATE / 25;
}

static struct vpvr_video_format format_for(const struct vpvr_encoder_settings *settings,
                                           enum vpvr_multiplex multiplex)
{
    struct vpvr_video_format format = settings->video;
    format.mpeg1 = vpvr_mux_is_mpeg1(multiplex);
    return format;
}

uint32_t vpvr_mpeg_delay(const struct vpvr_encoder_settings *settings)
{
    const struct vpvr_video_format format = format_for(settings, settings->multiplex);
    return lead_of(&format) + vpvr_frame_ticks(format.standard);
}

static uint32_t audio_pid_of(struct vpvr_card *card)
{
    const struct vpvr_encoder_settings *settings = &card->encoder->settings;
    if (settings->multiplex != VPVR_MUX_TS || settings->audio_pid != settings->video_pid)
        return settings->audio_pid;
    const uint32_t pid =
        settings->video_pid == VPVR_LAST_PID ? settings->video_pid - 1 : settings->video_pid + 1;
    vpvr_log(&card->log, "video and audio both have PID 0x%x; audio gets 0x%x", settings->video_pid,
             pid);
    return pid;
}

static void update_flow(struct vpvr_mpeg *mpeg)
{
    const struct vpvr_encoder_settings *settings = &mpeg->card->encoder->settings;
    const struct vpvr_mux_params params = {
        .peak_rate = mpeg->format.peak_rate + settings->audio.bit_rate,
        .vbv_bits = vpvr_vbv_bits(&mpeg->format),
        .max_delay = lead_of(&mpeg->format),
        .copyright = settings->copyright,
        .blank_navigation = settings->navigation_packs,
    };
    vpvr_mux_set_params(mpeg->mux, &params);
}

struct vpvr_mpeg *vpvr_mpeg_new(struct vpvr_card *card)
{
    const struct vpvr_encoder_settings *settings = &card->encoder->settings;
    const struct vpvr_mux_settings mux_settings = {
        .multiplex = settings->multiplex,
        .min_rate = settings->mux_rate,
        .video_pid = settings->video_pid,
        .audio_pid = audio_pid_of(card),
        .pcr_pid = settings->pcr_pid,
        .picture_written = vpvr_index_add,
        .opaque = card,
    };
    struct vpvr_mpeg *mpeg = vpvr_alloc(sizeof *mpeg);
    mpeg->card = card;
    mpeg->multiplex = settings->multiplex;
    mpeg->to_port = settings->to_port;
    mpeg->format = format_for(settings, mpeg->multiplex);
    if (mpeg->multiplex != VPVR_MUX_PES_AUDIO)
        mpeg->coder = vpvr_coder_new();
    mpeg->mux = vpvr_mux_new(&mux_settings, &mpeg->stream);
    mpeg->audio.origin = mpeg->block_pts = card->encoder->pts;
    return mpeg;
}

void vpvr_mpeg_free(struct vpvr_mpeg *mpeg)
{
    if (!mpeg)
        return;
    vpvr_coder_free(mpeg->coder);
    vpvr_mux_free(mpeg->mux);
    vpvr_audio_track_free(&mpeg->audio);
    vpvr_buffer_free(&mpeg->stream);
    free(mpeg);
}

bool vpvr_mpeg_between_gops(const struct vpvr_mpeg *mpeg)
{
    return mpeg->gop_position == 0;
}

static void submit(struct vpvr_mpeg *mpeg, const struct vpvr_picture *picture,
                   enum vpvr_picture_type type)
{
    mpeg->job_due[vpvr_coder_in_flight(mpeg->coder)] = mpeg->frame_times + CODING_TIME;
    vpvr_coder_submit(mpeg->coder, &mpeg->format, picture, type);
}

static bool is_due(const struct vpvr_placeholder *placeholder, uint64_t *count)
{
    return placeholder->size && (*count)++ % placeholder->period == 0;
}

void vpvr_mpeg_put_picture(struct vpvr_mpeg *mpeg, const struct vpvr_signal_frame *frame)
{
    const struct vpvr_encoder *encoder = mpeg->card->encoder;
    const struct vpvr_placeholder *placeholder = &encoder->settings.placeholder;
    if (placeholder->in_packets && is_due(placeholder, &mpeg->frames_put))
        vpvr_mux_private(mpeg->mux, encoder->pts, placeholder->bytes, placeholder->size);
    if (!mpeg->coder)
        return;

    enum vpvr_picture_type type = VPVR_PICTURE_I;
    if (vpvr_mpeg_between_gops(mpeg)) {
        mpeg->format = format_for(&encoder->settings, mpeg->multiplex);
        mpeg->format.field_motion = frame->interlaced && !mpeg->format.mpeg1;
    } else {
        const uint32_t distance = VPVR_MIN(mpeg->format.b_frames, VPVR_MAX_B_FRAMES) + 1;
        type = mpeg->gop_position % distance ? VPVR_PICTURE_B : VPVR_PICTURE_P;
    }
    mpeg->gop_position = (mpeg->gop_position + 1) % mpeg->format.gop_size;
    mpeg->pts[mpeg->pictures_put++ % PTS_RING_SIZE] = encoder->pts;
    submit(mpeg, vpvr_front_end_picture(mpeg->card, &mpeg->format), type);
}

static void code_audio(struct vpvr_mpeg *mpeg, const struct vpvr_audio_format *format)
{
    struct vpvr_audio_track *audio = &mpeg->audio;
    while (vpvr_audio_track_code(audio, format)) {
        if (audio->frame.length)
            vpvr_mux_audio(mpeg->mux, audio->pts, audio->frame.data, audio->frame.length);
        else
            vpvr_log(&mpeg->card->log, "twolame cannot code audio at %u b/s", format->bit_rate);
    }
}

void vpvr_mpeg_put_audio(struct vpvr_mpeg *mpeg, const struct vpvr_signal_frame *frame)
{
    const struct vpvr_audio_format *format = &mpeg->card->encoder->settings.audio;
    if (mpeg->multiplex == VPVR_MUX_PES_VIDEO)
        return;
    vpvr_audio_track_put(&mpeg->audio, format, frame->sound, frame->sound_count);
    code_audio(mpeg, format);
}

void vpvr_mpeg_end(struct vpvr_mpeg *mpeg)
{
    const struct vpvr_audio_format *format = &mpeg->card->encoder->settings.audio;
    mpeg->ending = true;
    if (mpeg->coder)
        submit(mpeg, NULL, VPVR_PICTURE_I);
    if (mpeg->multiplex != VPVR_MUX_PES_VIDEO) {
        vpvr_audio_track_end(&mpeg->audio, format);
        code_audio(mpeg, format);
    }
}

/* A copy of an I picture with user data after its GOP header. */
static struct vpvr_buffer with_user_data(const struct vpvr_coded_picture *coded,
                                         const struct vpvr_placeholder *placeholder)
{
    const uint8_t *end = coded->data + coded->size;
    const uint8_t *header = vpvr_find_start_code(coded->data, end);
    while (header && header[3] != VPVR_CODE_PICTURE)
        header = vpvr_find_start_code(header + 4, end);
    const size_t before = header ? (size_t)(header - coded->data) : 0;

    struct vpvr_buffer bytes = {0};
    vpvr_buffer_append(&bytes, coded->data, before);
    vpvr_put_start_code(&bytes, VPVR_CODE_USER_DATA);
    vpvr_buffer_append(&bytes, placeholder->bytes, placeholder->size);
    vpvr_buffer_append(&bytes, coded->data + before, coded->size - before);
    return bytes;
}

static void mux_picture(struct vpvr_mpeg *mpeg, const struct vpvr_coded_picture *coded)
{
    /* The DTS of the nth coded picture is the PTS of picture n - 1 in display order. */
    const uint64_t position = mpeg->pictures_muxed++;
    const struct vpvr_mux_picture picture = {
        .type = coded->type,
        .pts = mpeg->pts[coded->number % PTS_RING_SIZE],
        .dts = position ? mpeg->pts[(position - 1) % PTS_RING_SIZE]
                        : mpeg->pts[0] - vpvr_frame_ticks(mpeg->format.standard),
    };
    const struct vpvr_placeholder *placeholder = &mpeg->card->encoder->settings.placeholder;
    if (coded->type == VPVR_PICTURE_I && !placeholder->in_packets &&
        is_due(placeholder, &mpeg->gops_muxed)) {
        struct vpvr_buffer bytes = with_user_data(coded, placeholder);
        vpvr_mux_video(mpeg->mux, &picture, bytes.data, bytes.length);
        vpvr_buffer_free(&bytes);
    } else {
        vpvr_mux_video(mpeg->mux, &picture, coded->data, coded->size);
    }
    mpeg->frames_in_block++;
    mpeg->block_pts = mpeg->pts[position % PTS_RING_SIZE];
}

static void collect(struct vpvr_mpeg *mpeg)
{
    memmove(mpeg->job_due, mpeg->job_due + 1, sizeof mpeg->job_due - sizeof *mpeg->job_due);
    const struct vpvr_coder_output *output = vpvr_coder_collect(mpeg->coder);
    if (output->error.text[0])
        vpvr_log(&mpeg->card->log, "%s", output->error.text);
    for (uint32_t i = 0; i < output->count; i++)
        mux_picture(mpeg, &output->picture[i]);
}

static bool job_is_due(const struct vpvr_mpeg *mpeg, uint64_t frame_time)
{
    return mpeg->coder && vpvr_coder_in_flight(mpeg->coder) && mpeg->job_due[0] <= frame_time;
}

bool vpvr_mpeg_ready(const struct vpvr_mpeg *mpeg)
{
    return !job_is_due(mpeg, mpeg->frame_times + 1) || vpvr_coder_ready(mpeg->coder);
}

static void queue_stream(struct vpvr_mpeg *mpeg, bool last)
{
    if (mpeg->to_port)
        mpeg->stream.length = 0;
    const bool with_vbi = mpeg->card->encoder->streams & VPVR_BIT(VPVR_STREAM_VBI);
    const size_t held = with_vbi && !last ? HELD_FOR_VBI : 0;
    if (mpeg->stream.length <= held) {
        if (last)
            vpvr_requests_end(mpeg->card);
        return;
    }
    struct vpvr_request request = {
        .stream = VPVR_STREAM_MPEG,
        .pts = mpeg->block_pts,
        .last = last,
        .data = mpeg->stream,
    };
    mpeg->stream = (struct vpvr_buffer){0};
    if (held) {
        request.data.length -= held;
        vpvr_buffer_append(&mpeg->stream, request.data.data + request.data.length, held);
    }
    mpeg->frames_in_block = 0;
    vpvr_request_add(mpeg->card, &request);
}

bool vpvr_mpeg_deliver(struct vpvr_mpeg *mpeg)
{
    update_flow(mpeg);
    if (!mpeg->coder) {
        vpvr_mux_flush(mpeg->mux);
        mpeg->frames_in_block++;
        mpeg->block_pts = mpeg->audio.pts;
    } else if (job_is_due(mpeg, ++mpeg->frame_times)) {
        collect(mpeg);
    } else {
        return true;
    }
    const bool last = mpeg->ending && !(mpeg->coder && vpvr_coder_in_flight(mpeg->coder));
    if (last)
        vpvr_mux_finish(mpeg->mux);
    if (last || mpeg->frames_in_block >= mpeg->card->encoder->settings.block_frames ||
        mpeg->stream.length >= VPVR_MAX_BACKLOG)
        queue_stream(mpeg, last);
    return !last;
}
