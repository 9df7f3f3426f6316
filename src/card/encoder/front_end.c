/* SPDX-License-Identifier: MIT */
#include "base/picture.h"
#include "card/board/board.h"
#include "card/encoder/state.h"

/* ENC_SET_NUM_VSYNC_LINES from here up crops nothing: no digitizer is documented with fewer. */
#define WHOLE_FIELD 0xef

void vpvr_front_end_free(struct vpvr_front_end *front_end)
{
    vpvr_buffer_free(&front_end->delayed);
    vpvr_picture_free(&front_end->plain);
    vpvr_picture_free(&front_end->cropped);
    vpvr_denoiser_free(&front_end->denoiser);
    vpvr_picture_free(&front_end->scaled);
    vpvr_scaler_free(&front_end->scaler);
}

bool vpvr_front_end_ready(const struct vpvr_card *card)
{
    return !card->signal.ready || card->signal.ready(card->signal.opaque, card->encoder->standard);
}

static void show_colour(struct vpvr_front_end *front_end, uint8_t y, uint8_t cb, uint8_t cr)
{
    vpvr_picture_alloc(&front_end->plain, VPVR_TV_WIDTH, vpvr_tv_height(front_end->frame.standard),
                       VPVR_CHROMA_420);
    vpvr_picture_fill(&front_end->plain, y, cb, cr);
    front_end->frame.picture = front_end->plain;
}

static bool read_signal(struct vpvr_card *card, struct vpvr_signal_frame *frame)
{
    if (!card->signal.read || !card->signal.read(card->signal.opaque, frame))
        return false;
    const struct vpvr_picture *picture = &frame->picture;
    if (picture->width == VPVR_TV_WIDTH && picture->height == vpvr_tv_height(frame->standard) &&
        picture->chroma == VPVR_CHROMA_420)
        return true;
    vpvr_log(&card->log, "the signal's picture must be 4:2:0 and %dx%d, not %dx%d", VPVR_TV_WIDTH,
             vpvr_tv_height(frame->standard), picture->width, picture->height);
    return false;
}

static void delay_audio(struct vpvr_front_end *front_end, uint32_t milliseconds)
{
    struct vpvr_buffer *delayed = &front_end->delayed;
    const size_t delay = milliseconds * (VPVR_SOUND_RATE / 1000) * VPVR_PAIR_SIZE;
    const size_t size = front_end->frame.sound_count * VPVR_PAIR_SIZE;
    if (delayed->length < delay)
        vpvr_buffer_fill(delayed, 0, delay - delayed->length);
    vpvr_buffer_consume(delayed, delayed->length - delay);
    vpvr_buffer_append(delayed, front_end->audio, size);
    memcpy(front_end->audio, delayed->data, size);
    vpvr_buffer_consume(delayed, size);
}

/* Moves the lines from `first` up to `end` to the top of a field. */
static void copy_lines(const struct vpvr_picture *to, const struct vpvr_picture *from,
                       int32_t first, int32_t end)
{
    for (int32_t plane = 0; plane < 3; plane++) {
        const int32_t step = plane ? 2 : 1;
        for (int32_t line = first; line < end; line += step)
            memcpy(vpvr_picture_row(to, plane, (line - first) / step),
                   vpvr_picture_row(from, plane, line / step), vpvr_plane_width(from, plane));
    }
}

static void crop(struct vpvr_front_end *front_end, const struct vpvr_encoder_settings *settings)
{
    const uint32_t *lines = settings->field_lines;
    if (!settings->crop_lines && lines[0] >= WHOLE_FIELD && lines[1] >= WHOLE_FIELD)
        return;
    struct vpvr_picture *full = &front_end->frame.picture, *cropped = &front_end->cropped;
    vpvr_picture_alloc(cropped, full->width, full->height, full->chroma);
    vpvr_picture_fill(cropped, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    for (int32_t field = 0; field < 2; field++) {
        const struct vpvr_picture to = vpvr_picture_field(cropped, field);
        const struct vpvr_picture from = vpvr_picture_field(full, field);
        copy_lines(&to, &from, (int32_t)settings->crop_lines,
                   lines[field] < WHOLE_FIELD ? (int32_t)lines[field] : from.height);
    }
    *full = *cropped;
}

const struct vpvr_signal_frame *vpvr_front_end_read(struct vpvr_card *card)
{
    struct vpvr_encoder *encoder = card->encoder;
    struct vpvr_front_end *front_end = &encoder->front_end;
    struct vpvr_signal_frame *frame = &front_end->frame;
    const uint64_t end = encoder->pts + vpvr_frame_ticks(encoder->standard);
    *frame = (struct vpvr_signal_frame){
        .standard = encoder->standard,
        .sound = front_end->audio,
        .sound_count = vpvr_ticks_to_audio(end) - vpvr_ticks_to_audio(encoder->pts),
    };
    /* The input is read even while the signal is lost, so that its frames are missed. */
    const bool lost = vpvr_fault_fires(card, VPVR_FAULT_NO_SIGNAL, 0);
    const bool present = read_signal(card, frame) && !lost;
    vpvr_pcb_lose_signal(card->pcb, lost);
    if (!present) {
        show_colour(front_end, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
        memset(front_end->audio, 0, sizeof front_end->audio);
        frame->vbi_count = 0;
    }
    vpvr_pcb_condition(card->pcb, frame);
    crop(front_end, &encoder->settings);
    vpvr_denoise(&front_end->denoiser, &encoder->settings.filters, frame);
    delay_audio(front_end, encoder->settings.audio_delay);
    const uint32_t mute = encoder->settings.video_mute;
    if (mute & 1)
        show_colour(front_end, mute >> 24, mute >> 16 & 0xff, mute >> 8 & 0xff);
    if (encoder->settings.audio_mute)
        memset(front_end->audio, 0, sizeof front_end->audio);
    return frame;
}

const struct vpvr_picture *vpvr_front_end_picture(struct vpvr_card *card,
                                                  const struct vpvr_video_format *format)
{
    struct vpvr_front_end *front_end = &card->encoder->front_end;
    const struct vpvr_picture *full = &front_end->frame.picture;
    const int32_t height = (int32_t)format->height;
    if ((int32_t)format->width == full->width && height == full->height)
        return full;

    struct vpvr_picture *scaled = &front_end->scaled;
    vpvr_picture_alloc(scaled, (int32_t)format->width, height, VPVR_CHROMA_420);
    if (!front_end->frame.interlaced) {
        vpvr_scale(&front_end->scaler, scaled, full);
    } else if (format->mpeg1 || height <= full->height / 2 || height % 4) {
        const struct vpvr_picture top = vpvr_picture_field(full, 0);
        vpvr_scale(&front_end->scaler, scaled, &top);
    } else {
        for (int32_t field = 0; field < 2; field++) {
            const struct vpvr_picture to = vpvr_picture_field(scaled, field);
            const struct vpvr_picture from = vpvr_picture_field(full, field);
            vpvr_scale(&front_end->scaler, &to, &from);
        }
    }
    return scaled;
}
