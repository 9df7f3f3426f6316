/* SPDX-License-Identifier: MIT */
#include "scenes.h"

#include "base/picture.h"
#include "card/state.h"
#include "chip/display.h"
#include "chip/encoder.h"
#include "chip/filters.h"
#include "chip/standard.h"

#define WIDTH 64
#define HEIGHT 48
#define FRAME_MS 34
#define SOURCE_ROWS 128 /* of video memory that hold noise */
#define OSD_BYTES 0x8000
#define CLIP_BYTES 0x14000
#define DMA_AREA 0x700000u

static uint8_t noise[2 * VPVR_TV_WIDTH * VPVR_TV_MAX_HEIGHT];
static struct vpvr_buffer clip; /* as the decoder takes it, with its words swapped */

/* The digest only has to tell outputs apart, and most of its input is TV frames. */
__attribute__((no_sanitize("address", "undefined"))) void
stage_digest(struct stage *stage, const void *data, size_t size)
{
    typedef uint64_t __attribute__((aligned(1), may_alias)) word;
    const uint8_t *bytes = data;
    uint64_t digest = stage->digest;
    for (size_t at = 0; at < size;) {
        const bool whole = size - at >= sizeof(word);
        digest = (digest ^ (whole ? *(const word *)(bytes + at) : bytes[at])) * 0x100000001b3 + 1;
        digest = digest << 23 | digest >> 41;
        at += whole ? sizeof(word) : 1;
    }
    stage->digest = digest;
}

static void digest_word(struct stage *stage, uint64_t word)
{
    stage_digest(stage, &word, sizeof word);
}

static void digest_memory(struct stage *stage, uint32_t offset, uint32_t size)
{
    const uint8_t *memory = vpvr_memory_at(stage->bench->card, offset, size);
    require(memory);
    stage_digest(stage, memory, size);
}

static void digest_frame(void *opaque, const struct vpvr_tv_frame *frame)
{
    const struct vpvr_picture *picture = &frame->picture;
    for (int32_t plane = 0; plane < 3; plane++)
        for (int32_t row = 0; row < picture->height; row++)
            stage_digest(opaque, vpvr_picture_row(picture, plane, row),
                         vpvr_plane_width(picture, plane));
    stage_digest(opaque, frame->sound, frame->sound_count * VPVR_PAIR_SIZE);
}

/* Noise that differs a little from frame to frame, so that every filter has work. */
static bool read_signal(void *opaque, struct vpvr_signal_frame *frame)
{
    static const struct vpvr_vbi_line captions[] = {{VPVR_VBI_CAPTION, 0, 21, {0x94, 0x2c}},
                                                    {VPVR_VBI_CAPTION, 1, 21, {0x15, 0x2f}}};
    struct stage *stage = opaque;
    uint8_t *start = noise + 4 * (stage->frames++ % 64);
    frame->picture = (struct vpvr_picture){
        .width = VPVR_TV_WIDTH,
        .height = vpvr_tv_height(frame->standard),
        .chroma = VPVR_CHROMA_420,
        .plane = {start, start + 1000, start + 2000},
        .stride = {VPVR_TV_WIDTH, VPVR_TV_WIDTH, VPVR_TV_WIDTH},
    };
    memcpy(frame->sound, start, frame->sound_count * VPVR_PAIR_SIZE);
    frame->vbi = captions;
    frame->vbi_count = VPVR_COUNT(captions);
    return true;
}

static void put_list(struct bench *bench, uint32_t list, uint32_t from, uint32_t to)
{
    uint8_t *element = bench->ram + (list - bench->ram_address);
    vpvr_put_le32(element, from);
    vpvr_put_le32(element + 4, to);
    vpvr_put_le32(element + 8, VPVR_DMA_LAST | 16);
}

void stage_open(struct stage *stage, enum scene scene)
{
    struct bench *bench = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_NTSC);
    *stage = (struct stage){.bench = bench, .scene = scene};
    const struct vpvr_signal signal = {sizeof signal, stage, read_signal, NULL, NULL};
    vpvr_card_set_signal(bench->card, &signal);
    put_list(bench, SCENE_READ_LIST, bench->ram_address, VPVR_DECODER_MEMORY + DMA_AREA);
    put_list(bench, SCENE_WRITE_LIST, DMA_AREA, bench->ram_address);
    if (scene < PLAY)
        return;
    const uint32_t video = VPVR_DECODER_MEMORY + VPVR_YUV_BUFFERS;
    vpvr_card_write(bench->card, video, noise, VPVR_TV_WIDTH * SOURCE_ROWS);
    vpvr_card_write(bench->card, video + VPVR_YUV_BUFFER_CHROMA, noise + 1,
                    VPVR_TV_WIDTH * SOURCE_ROWS / 2);
    uint8_t pixels[OSD_BYTES];
    random_bytes(&(uint64_t){2}, pixels, sizeof pixels);
    vpvr_card_write(bench->card, VPVR_DECODER_MEMORY + VPVR_OSD_BASE, pixels, sizeof pixels);
}

void stage_close(struct stage *stage)
{
    stage->bench->log[0] = '\0';
    bench_free(stage->bench);
}

static void place_clip(struct bench *bench)
{
    vpvr_card_write(bench->card, VPVR_DECODER_MEMORY + VPVR_STREAM_WINDOW, clip.data, clip.length);
}

static void take_block(struct stage *stage, bool vbi)
{
    struct bench *bench = stage->bench;
    const uint32_t type = mailbox_word(bench, VPVR_UNIT_ENCODER, VPVR_MAILBOX_REQUEST, 0);
    const uint32_t offset = mailbox_word(bench, VPVR_UNIT_ENCODER, VPVR_MAILBOX_REQUEST, 1);
    if (vbi)
        digest_memory(stage, peek(bench, VPVR_VBI_OFFSET - 4), 0x4000);
    else
        digest_memory(stage, offset + (type == VPVR_STREAM_PCM ? VPVR_DECODER_MEMORY : 0),
                      mailbox_word(bench, VPVR_UNIT_ENCODER, VPVR_MAILBOX_REQUEST, 2));
    CALL(bench, ENC_SCHED_DMA_TO_HOST, 0);
}

/* Takes each interrupt with its time, and each captured block. */
static void run(struct stage *stage, uint32_t frames)
{
    struct bench *bench = stage->bench;
    const uint64_t end = vpvr_card_now(bench->card) + frames * FRAME_MS * VPVR_MS;
    for (uint64_t now; (now = vpvr_card_now(bench->card)) < end;) {
        const uint32_t raised = vpvr_driver_wait_irq(bench->driver, UINT32_MAX, end - now);
        digest_word(stage, raised);
        digest_word(stage, vpvr_card_now(bench->card));
        if (raised & (VPVR_IRQ_CAPTURE | VPVR_IRQ_VBI_CAPTURE))
            take_block(stage, raised & VPVR_IRQ_VBI_CAPTURE);
    }
}

static void digest_reports(struct stage *stage)
{
    struct bench *bench = stage->bench;
    /* The first mailboxes are left out, since they hold the calls' own parameters. */
    for (enum vpvr_unit unit = 0; unit < VPVR_UNITS; unit++) {
        digest_memory(stage, vpvr_unit_memory(unit) + VPVR_SIGNATURE_OFFSET, 4);
        digest_memory(stage, mailbox_offset(bench, unit, VPVR_MAILBOX_DMA_STATUS),
                      (VPVR_MAILBOXES - VPVR_MAILBOX_DMA_STATUS) * VPVR_MAILBOX_SIZE);
    }
    digest_memory(stage, VPVR_INDEX_TABLE, 4 * VPVR_INDEX_ENTRY_SIZE);
    const uint32_t words[] = {GET(bench, IRQ_STATUS), GET(bench, IRQ_PENDING), GET(bench, GPIO_IN),
                              GET(bench, I2C_GET_CLOCK), GET(bench, I2C_GET_DATA)};
    stage_digest(stage, words, sizeof words);
}

static void set_up_encoder(struct bench *bench)
{
    CALL(bench, ENC_SET_FRAME_SIZE, HEIGHT, WIDTH);
    CALL(bench, ENC_SET_GOP_PROPERTIES, 3, 3);
    CALL(bench, ENC_SET_VBI_CONFIG, 0xbd03, 1, 4, 0x2562, 0x387f, 4, 1456);
    CALL(bench, ENC_SET_VBI_LINE, VPVR_VBI_SECOND_FIELD | 20, 1);
}

static void start_clip(struct stage *stage)
{
    struct bench *bench = stage->bench;
    CALL(bench, DEC_START_PLAYBACK, 0);
    if (!(GET(bench, IRQ_STATUS) & VPVR_IRQ_DATA_REQUEST))
        return;
    digest_reports(stage);
    place_clip(bench);
    CALL(bench, DEC_SCHED_DMA_FROM_HOST, 0, clip.length, 0);
}

static void set_up_screen(struct bench *bench)
{
    CALL(bench, DEC_SET_DECODER_SOURCE, 2, 112, 96);
    CALL(bench, DEC_START_PLAYBACK, 0);
    CALL(bench, OSD_SET_FRAMEBUFFER_WINDOW, 90, 62, 40, 20);
    SET(bench, VIDEO_SURROUND, 0x306090);
    CALL(bench, OSD_SET_PIXEL_FORMAT, VPVR_OSD_ARGB8888);
    CALL(bench, OSD_SET_OSD_COORDS, VPVR_OSD_BASE, WIDTH, 32, 0, 0);
    CALL(bench, OSD_SET_SCREEN_COORDS, 110, 60, 110 + WIDTH, 60 + HEIGHT);
    CALL(bench, OSD_SET_GLOBAL_ALPHA, 1, 0xf0, 0);
    CALL(bench, OSD_SET_CHROMA_KEY, 1, peek(bench, VPVR_DECODER_MEMORY + VPVR_OSD_BASE));
    CALL(bench, OSD_SET_STATE, 1);
}

static void set_up_palette(struct bench *bench)
{
    CALL(bench, OSD_SET_PIXEL_FORMAT, VPVR_OSD_INDEXED);
    SET(bench, OSD_LINES, VPVR_TV_MAX_HEIGHT); /* so that the corner is the limit */
    CALL(bench, OSD_SET_GLOBAL_ALPHA, 0, 0, 0);
    CALL(bench, OSD_SET_CHROMA_KEY, 0, 0);
    /* As AYUV, no bit of a colour is lost in a conversion. */
    SET(bench, OSD_MODE, GET(bench, OSD_MODE) | VPVR_BIT(13));
    for (uint32_t i = 0; i < 256; i++) {
        SET(bench, OSD_PALETTE_INDEX, i);
        SET(bench, OSD_PALETTE_COLOUR, 0xff000000 | i * 0x010101);
    }
    SET(bench, OSD_PALETTE_COLOUR, 0xfff0f0f0);
}

static void set_up_filters(struct bench *bench)
{
    for (enum vpvr_bank bank = 0; bank < VPVR_BANKS; bank++) {
        struct vpvr_filter filter;
        uint32_t words[VPVR_MAX_FILTER_WORDS];
        vpvr_filter_design(bank, 4, &filter);
        vpvr_filter_pack(bank, &filter, 5, words);
        for (uint32_t i = 0; i < vpvr_banks[bank].words; i++)
            poke(bench, VPVR_REGISTERS + vpvr_banks[bank].first_register + 4 * i, words[i]);
    }
}

void stage_begin(struct stage *stage)
{
    struct bench *bench = stage->bench;
    if (stage->scene >= SCREEN)
        set_up_screen(bench);
    else if (stage->scene >= PLAY)
        CALL(bench, OSD_SET_FRAMEBUFFER_WINDOW, WIDTH, HEIGHT, 0, 0);
    else if (stage->scene >= IDLE)
        set_up_encoder(bench);

    switch (stage->scene) {
    case CORE:
        SET(bench, IRQ_STATUS, UINT32_MAX);
        SET(bench, DMA_READ_LIST, SCENE_READ_LIST);
        SET(bench, DMA_WRITE_LIST, SCENE_WRITE_LIST);
        SET(bench, GPIO_OUT, 0xff);
        SET(bench, GPIO_DIRECTION, 0xff);
        break;
    case PENDING:
        SET(bench, IRQ_FORCE, UINT32_MAX);
        break;
    case CAPTURING:
        CALL(bench, ENC_START_CAPTURE, VPVR_CAPTURE_TYPE_MPEG);
        CALL(bench, ENC_START_CAPTURE, VPVR_CAPTURE_TYPE_RAW,
             VPVR_RAW_YUV | VPVR_RAW_PCM | VPVR_RAW_VBI);
        run(stage, 4);
        break;
    case OFFERED:
        CALL(bench, ENC_START_CAPTURE, VPVR_CAPTURE_TYPE_RAW, VPVR_RAW_PCM);
        require(vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_CAPTURE, VPVR_SECOND));
        break;
    case PLAYING:
        start_clip(stage);
        run(stage, 2);
        break;
    case ASKING:
        CALL(bench, DEC_START_PLAYBACK, 0);
        place_clip(bench);
        break;
    case PALETTE:
        set_up_palette(bench);
        break;
    case FILTERS:
        set_up_filters(bench);
        break;
    default:
        break;
    }
    stage->digest = 0;
    bench->log[0] = '\0';
    bench->card->log.count = 0;
}

static void finish_screen(struct stage *stage)
{
    struct bench *bench = stage->bench;
    if (stage->scene == PALETTE)
        SET(bench, OSD_PALETTE_COLOUR, GET(bench, OSD_PALETTE_COLOUR));
    for (enum vpvr_bank bank = 0; stage->scene == FILTERS && bank < VPVR_BANKS; bank++)
        poke(bench, VPVR_REGISTERS + vpvr_banks[bank].first_register + 4 * vpvr_banks[bank].words,
             0);
    /* The display's settings are judged after some fields without a write. */
    wait_ms(bench, 3 * FRAME_MS);
    digest_frame(stage, vpvr_card_snapshot(bench->card));
}

void stage_finish(struct stage *stage)
{
    struct bench *bench = stage->bench;
    if (stage->scene >= SCREEN) {
        finish_screen(stage);
        return;
    }
    if (stage->scene >= PLAY)
        vpvr_card_set_tv(bench->card,
                         &(struct vpvr_tv){sizeof(struct vpvr_tv), stage, digest_frame, NULL});
    switch (stage->scene) {
    case CORE:
        wait_ms(bench, 1);
        digest_reports(stage);
        SET(bench, DMA_CONTROL, VPVR_DMA_READ | VPVR_DMA_WRITE);
        wait_ms(bench, 1);
        break;
    case PENDING:
        break;
    case RECORD:
        CALL(bench, ENC_START_CAPTURE, VPVR_CAPTURE_TYPE_MPEG);
        run(stage, 8);
        CALL(bench, ENC_STOP_CAPTURE, VPVR_STOP_AT_GOP_END, VPVR_CAPTURE_TYPE_MPEG);
        run(stage, 20);
        break;
    case VBI:
        CALL(bench, ENC_START_CAPTURE, VPVR_CAPTURE_TYPE_VBI);
        run(stage, 3);
        break;
    case IDLE:
        CALL(bench, ENC_REFRESH_INPUT, 0);
        run(stage, 16);
        break;
    case PLAY:
        start_clip(stage);
        run(stage, 8);
        break;
    default:
        run(stage, 6);
    }
    digest_reports(stage);
}

int scenes_set_up(void **state)
{
    (void)state;
    /* Noise reduction leaves large steps alone, so keep these small. */
    random_bytes(&(uint64_t){1}, noise, sizeof noise);
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (uint8_t)(96 + noise[i] % 16 + i / 97 % 48);

    struct stage stage;
    stage_open(&stage, RECORD);
    struct bench *bench = stage.bench;
    set_up_encoder(bench);
    CALL(bench, ENC_SET_GOP_PROPERTIES, 6, 3);
    CALL(bench, ENC_SET_PLACEHOLDER, 1, 1, 3, 0x69747630); /* "itv0", with no lines */
    CALL(bench, ENC_START_CAPTURE, VPVR_CAPTURE_TYPE_MPEG);
    fetch_mpeg(bench, 6 * FRAME_MS, &clip);
    CALL(bench, ENC_SET_AUDIO_PROPERTIES, 0x2b9);
    fetch_mpeg(bench, 18 * FRAME_MS, &clip);
    CALL(bench, ENC_STOP_CAPTURE, VPVR_STOP_AT_GOP_END, VPVR_CAPTURE_TYPE_MPEG);
    require(fetch_mpeg(bench, 2000, &clip));
    bench_free(bench);
    /* Cut short, so that prebuffering waits for more. */
    require(clip.length > CLIP_BYTES);
    clip.length = CLIP_BYTES;
    vpvr_swap_words(clip.data, clip.data, clip.length);
    return 0;
}

int scenes_tear_down(void **state)
{
    (void)state;
    vpvr_buffer_free(&clip);
    return 0;
}
