/* As much of the decoder as Linux's first open needs. It takes data and shows nothing. */
#include <stdlib.h>

#include "base/error.h"
#include "card/decoder/decoder.h"
#include "card/display/display.h"
#include "card/state.h"

struct vpvr_decoder {
    uint32_t dma_status;
};

void vpvr_decoder_boot(struct vpvr_card *card)
{
    card->decoder = vpvr_alloc(sizeof *card->decoder);
    vpvr_display_boot(card);
}

void vpvr_decoder_halt(struct vpvr_card *card)
{
    free(card->decoder);
    card->decoder = NULL;
}

void vpvr_decoder_dma_ended(struct vpvr_card *card, const struct vpvr_dma_outcome *outcome)
{
    card->decoder->dma_status = outcome->status;
}

void vpvr_decoder_hang(struct vpvr_card *card)
{
    if (!card->decoder)
        return;
    vpvr_put_le32(card->memory + VPVR_DECODER_MEMORY + VPVR_HEARTBEAT, 1);
    vpvr_firmware_halt(card, VPVR_UNIT_DECODER);
}

void vpvr_decoder_start_field(struct vpvr_card *card, uint32_t field, int16_t *sound, size_t count)
{
    (void)card;
    (void)field;
    memset(sound, 0, count * 4);
}

bool vpvr_decoder_ready(const struct vpvr_card *card)
{
    return card->decoder != NULL;
}

static void acknowledge(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)card;
    (void)call;
}

static void start(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)call;
    const uint32_t request[] = {0, VPVR_STREAM_WINDOW, 0x10000};
    vpvr_mailbox_post(card, VPVR_UNIT_DECODER, VPVR_MAILBOX_REQUEST, request, VPVR_COUNT(request));
}

static void schedule_dma(struct vpvr_card *card, struct vpvr_call *call)
{
    if (call->parameter[0])
        vpvr_dma_schedule(card, VPVR_FROM_HOST, call->parameter[0]);
}

static void set_standard(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        vpvr_display_set_standard(card, call->parameter[0]);
}

const struct vpvr_handler vpvr_playback_handlers[] = {
    {VPVR_DEC_START_PLAYBACK, start},
    {VPVR_DEC_STOP_PLAYBACK, acknowledge},
    {VPVR_DEC_SCHED_DMA_FROM_HOST, schedule_dma},
    {VPVR_DEC_SET_STANDARD, set_standard},
    {VPVR_DEC_SET_DECODER_SOURCE, acknowledge},
    {VPVR_DEC_SET_AUDIO_MODE, acknowledge},
    {0},
};
