/* SPDX-License-Identifier: MIT */
/*
 * Nothing is ignored in silence. Each bit that the tables here name is flipped alone, in a scene
 * where it can show, and must change what the card gives out or logs. Every parameter and register
 * of src/chip needs a row, and its sentence in the reference must tell what the row finds.
 */
#include "../support/scenes.h"

#include "chip/memory_map.h"

enum outcome {
    EFFECT = 1, /* the output changes */
    NOTE = 2,
    LOGGED = 4, /* as a mistake */
    SILENT = 8,
};

#define ALL UINT32_MAX
#define MAX_PARAMETERS 12

struct call {
    uint32_t code;
    uint32_t parameters[MAX_PARAMETERS];
};

struct command_row {
    enum scene scene;
    struct call call;
    uint32_t flips[MAX_PARAMETERS]; /* the bits to try in each parameter */
    enum outcome outcome;
    struct call first; /* what must be set for it to show */
};

#define C(name, ...)    \
    {                   \
        VPVR_##name,    \
        {               \
            __VA_ARGS__ \
        }               \
    }
#define SHOWS .outcome = EFFECT
#define NOTED .outcome = NOTE
#define FAULTED .outcome = LOGGED
/* The exceptions. They must really be silent, and the reference must say that they are unused. */
#define UNUSED .outcome = SILENT

#define TRANSPORT .first = C(ENC_SET_STREAM_TYPE, 1)
#define PASSTHROUGH .first = C(ENC_START_CAPTURE, 2)
#define RAW_VBI 0xbd03, 1, 2, 0x2562, 0x387f, 4, 1456
#define BLIT 10, 3, 0, 16, 8, ALL, VPVR_OSD_BASE, 64
#define BLIT_FLIPS 0xf, 3, 3, 1, 1, 0x80808080, 4, 1
#define BLIT_SOURCE (VPVR_OSD_BASE + 0x4000)

/* Of a number, one or two bits are tried. Of a word of flags, each that is explained. */
static const struct command_row commands[] = {
    {IDLE, C(ENC_START_CAPTURE, 0, 1), {3}, SHOWS},
    {IDLE, C(ENC_START_CAPTURE, 1, 1), {0, 0xf}, SHOWS},
    {IDLE, C(ENC_START_CAPTURE, 1, 9), {0, 0x10}, SHOWS},
    {CAPTURING, C(ENC_STOP_CAPTURE, 1, 0, 1), {1, 3}, SHOWS},
    {CAPTURING, C(ENC_STOP_CAPTURE, 1, 1, 2), {0, 0, 0xf}, SHOWS},
    {CAPTURING, C(ENC_PAUSE_ENCODER, 1), {1}, SHOWS},
    {RECORD, C(ENC_SET_AUDIO_ID, 0x200), {1}, SHOWS, TRANSPORT},
    {RECORD, C(ENC_SET_VIDEO_ID, 0x200), {1}, SHOWS, TRANSPORT},
    {RECORD, C(ENC_SET_PCR_ID, 0x200), {1}, SHOWS, TRANSPORT},
    {RECORD, C(ENC_SET_FRAME_RATE, 0), {1}, SHOWS},
    {RECORD, C(ENC_SET_FRAME_SIZE, 48, 64), {16, 16}, SHOWS},
    {RECORD,
     C(ENC_SET_BIT_RATE, 0, 70000, 5000),
     {1, 0x100000, 0x100, 0x10000},
     SHOWS,
     .first = C(ENC_SET_FRAME_SIZE, 240, 352)},
    {RECORD, C(ENC_SET_BIT_RATE, 0, 70000, 5000), {[4] = 1}, NOTED},
    /* The documentation finds the VBV size unused. */
    {RECORD, C(ENC_SET_BIT_RATE, 0, 70000, 5000), {[5] = 0x10000}, UNUSED},
    {RECORD, C(ENC_SET_GOP_PROPERTIES, 6, 1), {2, 2}, SHOWS},
    {RECORD, C(ENC_SET_GOP_CLOSURE, 0), {1}, SHOWS},
    {RECORD, C(ENC_SET_ASPECT_RATIO, 3), {3}, SHOWS},
    {RECORD, C(ENC_SET_DNR_FILTER_MODE, 0, 0), {3, 7}, SHOWS},
    {RECORD, C(ENC_SET_DNR_FILTER_PROPS, 0, 0), {8, 16}, SHOWS},
    {RECORD,
     C(ENC_SET_CORING_LEVELS, 0, 255, 0, 255),
     {128, 128, 128, 128},
     SHOWS,
     .first = C(ENC_SET_DNR_FILTER_MODE, 0, 1)},
    {RECORD,
     C(ENC_SET_SPATIAL_FILTER_TYPE, 0, 0),
     {7, 1},
     SHOWS,
     .first = C(ENC_SET_DNR_FILTER_PROPS, 15)},
    {VBI, C(ENC_SET_VBI_LINE, 20, 1), {0x8000001f, 1}, SHOWS},
    /* The documentation all but rules out that the firmware reads these. */
    {VBI, C(ENC_SET_VBI_LINE, 20, 1), {0, 0, 1, 0x100, 0x100}, UNUSED},
    {VBI, C(ENC_SET_VBI_CONFIG, RAW_VBI), {[2] = 1, [5] = 2, 4}, SHOWS},
    {VBI, C(ENC_SET_VBI_CONFIG, 0xbd03, 1, 4, 0xabec2562, 0xb6f1387f, 4, 1456), {1}, SHOWS},
    {VBI, C(ENC_SET_VBI_CONFIG, RAW_VBI), {0xff0e, 2, [4] = 0x0101}, NOTED},
    {VBI, C(ENC_SET_VBI_CONFIG, RAW_VBI), {[3] = 0x0101}, FAULTED},
    {RECORD, C(ENC_SET_STREAM_TYPE, 3), {7}, SHOWS},
    {RECORD, C(ENC_SET_STREAM_TYPE, 2), {8}, SHOWS},
    {RECORD, C(ENC_SET_OUTPUT_PORT, 0, 0), {3}, SHOWS},
    {RECORD, C(ENC_SET_OUTPUT_PORT, 0, 0), {0, 1}, NOTED},
    {RECORD, C(ENC_SET_AUDIO_PROPERTIES, 0xc8), {0x1d3b3}, SHOWS},
    {RECORD, C(ENC_SET_AUDIO_PROPERTIES, 0x10c8), {0x2040}, SHOWS},
    {RECORD, C(ENC_SET_AUDIO_PROPERTIES, 0xb9), {0xc}, FAULTED},
    {RECORD, C(ENC_SET_AUDIO_PROPERTIES, 0x1b9), {0xc00}, NOTED},
    {RECORD, C(ENC_SET_PGM_INDEX_INFO, 1, 4), {1, 1}, SHOWS},
    /* The documentation finds every picture indexed, whatever the mask. */
    {RECORD, C(ENC_SET_PGM_INDEX_INFO, 1, 4), {6}, UNUSED},
    {RECORD, C(ENC_SET_DMA_BLOCK_SIZE, 128, 0), {0, 1}, SHOWS},
    {RECORD, C(ENC_SET_DMA_BLOCK_SIZE, 1, 1), {2}, SHOWS},
    {OFFERED, C(ENC_SCHED_DMA_TO_HOST, SCENE_WRITE_LIST, 12, 0), {0, 0, 1}, NOTED},
    {OFFERED, C(ENC_SCHED_DMA_TO_HOST, SCENE_WRITE_LIST, 12, 0), {0x80000000}, FAULTED},
    /* Nobody knows the unit of the list's length, and the list marks its own end. */
    {OFFERED, C(ENC_SCHED_DMA_TO_HOST, SCENE_WRITE_LIST, 12, 0), {0, 4}, UNUSED},
    {RECORD, C(ENC_SET_FRAME_DROP_RATE, 0), {1}, SHOWS},
    {RECORD, C(ENC_SET_COPYRIGHT, 0), {1}, SHOWS},
    {IDLE, C(ENC_SET_EVENT_NOTIFICATION, 0, 1, 28, 10), {0, 1, 4, 1}, SHOWS},
    {IDLE, C(ENC_SET_EVENT_NOTIFICATION, 0, 1, 28, 10), {1}, FAULTED},
    {RECORD, C(ENC_SET_NUM_VSYNC_LINES, 0xf0, 0xf0), {0x80, 0x80}, SHOWS},
    {RECORD,
     C(ENC_SET_PLACEHOLDER, 1, 1, 9, ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL),
     {1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
     SHOWS},
    {RECORD, C(ENC_MUTE_VIDEO, 0x80808001), {0x10101001}, SHOWS},
    {RECORD, C(ENC_MUTE_AUDIO, 0), {1}, SHOWS},
    {RECORD, C(ENC_SET_VERT_CROP_LINE, 0), {8}, SHOWS},
    {RECORD, C(ENC_MISC, 1, 0), {0, 1}, SHOWS},
    {RECORD, C(ENC_MISC, 7, 0), {0, 1}, SHOWS},
    {RECORD, C(ENC_MISC, 10, 0), {0, 1}, SHOWS},
    {RECORD, C(ENC_MISC, 14, 16), {2, 16}, SHOWS},
    {CORE, C(ENC_MISC, 2, 0), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 3, 0), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 4, 1), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 5, 0), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 6, 0), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 8, 0), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 9, 0), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 11, 0), {0, 1}, NOTED},
    {CORE, C(ENC_MISC, 13, 0), {0, 1}, NOTED},

    {PLAY, C(DEC_START_PLAYBACK, 0, 0), {1}, SHOWS},
    /* The documentation says that the firmware lacks muted frames, here and for the speed. */
    {PLAY, C(DEC_START_PLAYBACK, 0, 0), {0, 4}, UNUSED},
    {PLAY, C(DEC_SET_PLAYBACK_SPEED, 0, 0, 7), {[6] = 4}, UNUSED},
    {PLAY, C(DEC_SET_PLAYBACK_SPEED, 0, 0, 7), {0x82, 1, 7, 0, 1}, SHOWS},
    {PLAY, C(DEC_SET_PLAYBACK_SPEED, 2, 0, 7), {[5] = 1}, SHOWS},
    {PLAY, C(DEC_SET_PLAYBACK_SPEED, 0x80000001, 0, 7), {0xc0000003}, SHOWS},
    {PLAY, C(DEC_SET_PLAYBACK_SPEED, 0, 1, 3, 0), {[3] = 2}, SHOWS},
    {PLAY,
     C(DEC_SET_DISPLAY_BUFFERS, 0),
     {1},
     SHOWS,
     .first = C(DEC_SET_PLAYBACK_SPEED, 0, 1, 7, 2)},
    {PLAYING, C(DEC_STOP_PLAYBACK, 0, 0, 0), {1, 0x40000000, 1}, SHOWS},
    {PLAYING, C(DEC_PAUSE_PLAYBACK, 0), {1}, SHOWS},
    {PLAYING, C(DEC_STEP_VIDEO, 0), {3}, SHOWS},
    {PLAY, C(DEC_SET_DMA_BLOCK_SIZE, 0x10000), {4}, SHOWS},
    {ASKING, C(DEC_SCHED_DMA_FROM_HOST, SCENE_READ_LIST, 0x8000, 0), {0, 0x8000, 3}, SHOWS},
    {ASKING, C(DEC_SCHED_DMA_FROM_HOST, SCENE_READ_LIST, 0x8000, 0), {0x80000000}, FAULTED},
    {PLAY, C(DEC_SET_STANDARD, 0), {1}, SHOWS},
    {PLAY, C(DEC_SET_STREAM_INPUT, 0), {1}, SHOWS},
    {PLAY, C(DEC_SET_AUDIO_MODE, 0, 0), {7, 7}, SHOWS},
    {PLAY, C(DEC_SET_EVENT_NOTIFICATION, 4, 1, 24, 10), {5, 1, 1, 1}, SHOWS},
    {PLAY, C(DEC_EXTRACT_VBI, 1), {1}, SHOWS},
    {PLAY, C(DEC_SET_DECODER_SOURCE, 2, 64, 48), {2, 16, 16}, SHOWS},
    {PLAY, C(DEC_SET_DECODER_SOURCE, 1, 720, 480, 0xb9), {0, 16, 32}, NOTED, PASSTHROUGH},
    {PLAY, C(DEC_SET_DECODER_SOURCE, 1, 720, 480, 0xb9), {[3] = 0x11}, FAULTED, PASSTHROUGH},
    {PLAY, C(DEC_SET_PREBUFFERING, 0), {1}, SHOWS},

    {SCREEN, C(OSD_SET_PIXEL_FORMAT, 0), {7}, SHOWS},
    {SCREEN, C(OSD_SET_STATE, 1), {1}, SHOWS},
    {SCREEN, C(OSD_SET_OSD_COORDS, VPVR_OSD_BASE, 64, 32, 0, 0), {4, 1, 1, 1, 1}, SHOWS},
    {SCREEN, C(OSD_SET_SCREEN_COORDS, 10, 10, 40, 30), {1, 1, 1, 1}, SHOWS},
    {SCREEN, C(OSD_SET_GLOBAL_ALPHA, 1, 128, 0), {1, 0xff, 1}, SHOWS},
    {SCREEN, C(OSD_SET_BLEND_COORDS, 0, 0), {1, 1}, SHOWS},
    {SCREEN, C(OSD_SET_FLICKER_STATE, 0), {1}, SHOWS},
    {SCREEN, C(OSD_BLT_COPY, BLIT, 64, BLIT_SOURCE), {BLIT_FLIPS, 1, 4}, SHOWS},
    {SCREEN, C(OSD_BLT_FILL, BLIT, 0xa0604020), {BLIT_FLIPS, 0x80808080}, SHOWS},
    {SCREEN,
     C(OSD_BLT_TEXT, BLIT, 64, BLIT_SOURCE, 0xa0604020),
     {BLIT_FLIPS, 1, 4, 0x808080},
     SHOWS},
    {SCREEN, C(OSD_SET_FRAMEBUFFER_WINDOW, 90, 60, 40, 20), {1, 1, 1, 1}, SHOWS},
    {SCREEN,
     C(OSD_SET_CHROMA_KEY, 1, 0xff808080),
     {1, 1},
     SHOWS,
     .first = C(OSD_BLT_FILL, BLIT, 0xff808080)},
    {SCREEN, C(OSD_SET_ALPHA_CONTENT_INDEX, 0), {0xf}, NOTED},
};

struct register_row {
    uint32_t offset;
    enum scene scene;
    uint32_t flips;      /* the bits that the documentation explains */
    uint32_t set;        /* what must be set beside them */
    uint32_t more_words; /* that follow it, and are tried alike */
    uint32_t from_zero;  /* bits that the scene's value may hide, as a wide limit does */
    bool any_write;      /* acts, so the usual trial makes none */
    uint32_t excused;    /* explained bits that are not flipped, */
    const char *because; /* and why; or why no bit is */
};

#define R(name, where, bits) .offset = VPVR_REG_##name, .scene = (where), .flips = (bits)
#define REPORT(name) .offset = VPVR_REG_##name, .because = "the card writes it, not the driver"
#define TRIGGER(name) .offset = VPVR_REG_##name, .because = "any value loads; FILTERS writes it"
#define ROUNDED .excused = 1, .because = "a driver may round either way"
#define UNKNOWN(name) .offset = VPVR_REG_##name, .because = "nothing is known of its bits"

/* SCREEN also serves registers that only give a note, since it needs no new card for each bit. */
static const struct register_row registers[] = {
    {R(DMA_CONTROL, CORE, 3)},
    {R(DMA_CONTROL, CORE, 4), .set = 3},
    {R(DMA_STATUS, CORE, 3)}, /* the other bits are the card's reports */
    {R(DMA_READ_LIST, CORE, ALL)},
    {R(DMA_WRITE_LIST, CORE, ALL)},
    {R(DMA_ENABLE, CORE, 3)},
    {R(DMA_UNKNOWN_14, SCREEN, ALL)},
    {R(DMA_UNKNOWN_1C, SCREEN, ALL)},
    {R(DMA_UNKNOWN_20, SCREEN, ALL)},
    {R(IRQ_STATUS, PENDING, ALL)},
    {R(IRQ_FORCE, CORE, ALL)},
    {R(IRQ_MASK, PENDING, ALL)},
    {R(IRQ_MASK_VPU, CORE, 0x20000)},
    {R(IRQ_MASK_SPU, SCREEN, ALL)},
    {R(IRQ_MASK_APU, SCREEN, ALL)},
    {REPORT(DMA_WRITE_ELEMENTS)},
    {REPORT(DMA_READ_ELEMENT)},
    {R(ENC_SDRAM_REFRESH, SCREEN, ALL)},
    {R(ENC_SDRAM_PRECHARGE, SCREEN, ALL)},
    {R(DEC_SDRAM_REFRESH, SCREEN, ALL)},
    {R(DEC_SDRAM_PRECHARGE, SCREEN, ALL)},
    {R(AUDIO_OUT_CONTROL, PLAYING, 5), .set = 5},
    {REPORT(BYTES_FLUSHED)},
    {R(I2C_SET_CLOCK, CORE, 1)},
    {R(I2C_SET_DATA, CORE, 1)},
    {REPORT(I2C_GET_CLOCK)},
    {REPORT(I2C_GET_DATA)},
    {REPORT(GPIO_IN)},
    {R(GPIO_OUT, CORE, 0xff)},
    {R(GPIO_DIRECTION, CORE, 0xff)},
    {R(SPU_CONTROL, CORE, 1)},
    {R(RESET_BLOCKS, PENDING, ALL)},
    {R(VPU_CONTROL, CORE, 9)},
    {REPORT(IRQ_PENDING)},
    {R(APU_COMMAND, SCREEN, ALL)},

    {R(VIDEO_FIRST_Y, SCREEN, ALL)},
    {R(VIDEO_FIRST_UV, SCREEN, ALL)},
    {R(VIDEO_SECOND_Y, SCREEN, ALL)},
    {R(VIDEO_SECOND_UV, SCREEN, ALL)},
    {R(DISPLAY_ENABLE, SCREEN, 1)},
    {R(H_FILTER_Y, FILTERS, ALL), .more_words = 4},
    {R(H_FILTER_UV, FILTERS, ALL), .more_words = 4},
    {R(V_FILTER_Y, FILTERS, ALL), .more_words = 1},
    {R(V_FILTER_UV, FILTERS, ALL), .more_words = 1},
    {TRIGGER(H_FILTER_Y_TRIGGER)},
    {TRIGGER(H_FILTER_UV_TRIGGER)},
    {TRIGGER(V_FILTER_Y_TRIGGER)},
    {TRIGGER(V_FILTER_UV_TRIGGER)},
    {R(H_SIZES_Y, SCREEN, ALL)},
    {R(H_SIZES_UV, SCREEN, ALL), .from_zero = 0xffff0000},
    {R(H_STEP_Y, SCREEN, ALL), ROUNDED},
    {R(H_STEP_UV, SCREEN, ALL), ROUNDED},
    {R(H_UNKNOWN_2840, SCREEN, ALL)},
    {R(H_UNKNOWN_2848, SCREEN, ALL)},
    {R(H_UNKNOWN_284C, SCREEN, ALL)},
    {R(H_UNKNOWN_2850, SCREEN, ALL)},
    {R(H_MASTER, SCREEN, ALL), .excused = 3, .because = "a thousandth of a pixel on a whole line"},
    {R(H_UNKNOWN_285C, SCREEN, ALL), ROUNDED},
    {R(H_UNKNOWN_2864, SCREEN, ALL), ROUNDED},
    {R(H_BUFFER_OFFSETS, SCREEN, ALL)},
    /* Here and in V_OFFSETS, a value near the crop gives the crop, so start far from it. */
    {R(H_OUTPUT_OFFSETS, SCREEN, ALL), .set = 0x00200020},
    {R(H_DIVIDERS, SCREEN, 0x10133), .from_zero = 0x10},
    {R(DISPLAY_MODE, SCREEN, 0x26)},
    {R(DISPLAY_POSITION, SCREEN, 0x7fc)},  /* it moves in steps of 4 */
    {R(DISPLAY_ALIGNMENT, PLAYING, 0x11)}, /* bit 8 is known only as part of bad values */
    {R(VIDEO_LEFT, SCREEN, 0xfff)},
    {R(VIDEO_SURROUND, SCREEN, 0xffffff)},
    {R(VIDEO_CONTROL, SCREEN, 0x31000000)},
    {R(VIDEO_CONTROL, SCREEN, 0xffffff), .set = 0x1000000},
    {R(VIDEO_FIELD_OFFSETS, SCREEN, ALL)},
    {R(DISPLAY_SIZE, SCREEN, ALL), .from_zero = ALL},
    {REPORT(DISPLAY_SCANLINE)},
    {R(DISPLAY_BREAK, SCREEN, 1)},
    {R(V_SIZES_Y, SCREEN, ALL)},
    {R(V_SIZES_UV, SCREEN, ALL), .from_zero = 0xffff0000},
    {R(V_STEP_Y, SCREEN, ALL), ROUNDED},
    {R(V_BIASED_STEP_Y, SCREEN, ALL), ROUNDED},
    {R(V_STEP_UV, SCREEN, ALL), ROUNDED},
    {R(V_BIASED_STEP_UV, SCREEN, ALL), ROUNDED},
    {R(V_MASTER, SCREEN, ALL), ROUNDED},
    {R(V_MASTER_COPY, SCREEN, ALL), ROUNDED},
    {R(V_MASTER_UV, SCREEN, ALL), ROUNDED},
    {R(V_MASTER_UV_COPY, SCREEN, ALL), ROUNDED},
    {UNKNOWN(V_UNKNOWN_2934)},
    {UNKNOWN(V_UNKNOWN_293C)},
    {UNKNOWN(V_UNKNOWN_2944)},
    {UNKNOWN(V_UNKNOWN_294C)},
    {R(V_FIRST_LINES_Y, SCREEN, ALL)},
    {R(V_SECOND_LINES_Y, SCREEN, ALL)},
    {R(V_FIRST_LINES_UV, SCREEN, ALL)},
    {R(V_SECOND_LINES_UV, SCREEN, ALL)},
    {R(V_LIMITS, SCREEN, ALL), .from_zero = ALL},
    {R(V_OFFSETS_Y, SCREEN, ALL), .set = 0x00100010},
    {R(V_OFFSETS_UV, SCREEN, ALL), .set = 0x00100010},
    {R(V_DIVIDERS, SCREEN, 0x303), .from_zero = 0x100},
    {R(V_OPTIONS, SCREEN, 0x10001)},

    {R(OSD_STABILITY, SCREEN, ALL)},
    {R(OSD_LEFT_SHIFT, SCREEN, 0xfff), .set = 0x7ff},
    {R(OSD_FIELD_OFFSETS, SCREEN, ALL)},
    {R(OSD_MODE, SCREEN, 0xffff2f37)},
    {R(OSD_TOP_LEFT, SCREEN, ALL)},
    {R(OSD_BOTTOM_RIGHT, PALETTE, ALL)},
    {R(OSD_INDEX, SCREEN, ALL)},
    {R(OSD_STRIDE, SCREEN, 0xfff)},
    {R(OSD_LINES, SCREEN, ALL)},
    {R(OSD_KEY, SCREEN, ALL)},
    {R(OSD_ALPHA, SCREEN, 0xff)},
    {R(OSD_PALETTE_INDEX, PALETTE, 0xff)},
    {R(OSD_PALETTE_COLOUR, PALETTE, ALL)},
    {R(OSD_UNKNOWN_2A40, SCREEN, ALL), .more_words = 5, .any_write = true},
    {R(OSD_FILTER, SCREEN, 1)},
};

/* What came of one trial. */
struct result {
    uint64_t digest;
    enum outcome log; /* NOTE, LOGGED or neither */
};

static struct result finish(struct stage *stage)
{
    stage_finish(stage);
    struct result result = {.digest = stage->digest};
    for (const char *line = stage->bench->log; *line; line += strcspn(line, "\n") + 1)
        result.log |= strncmp(line, "note: ", strlen("note: ")) == 0 ? NOTE : LOGGED;
    return result;
}

static enum outcome compare(struct result usual, struct result flipped)
{
    const enum outcome log = flipped.log & ~usual.log;
    return log ? log : flipped.digest != usual.digest ? EFFECT : SILENT;
}

static uint32_t count_names(const char *names)
{
    uint32_t count = 0;
    for (int length; vpvr_nth_name(names, count, &length), length;)
        count++;
    return count;
}

static struct result try_call(const struct command_row *row, uint32_t index, uint32_t flip)
{
    struct stage stage;
    stage_open(&stage, row->scene);
    stage_begin(&stage);
    bench_call(stage.bench, row->first.code, row->first.parameters, MAX_PARAMETERS);
    struct call call = row->call;
    call.parameters[index] ^= flip;
    const uint32_t *results = bench_call(stage.bench, call.code, call.parameters, MAX_PARAMETERS);
    /* The other words only echo the parameters. */
    stage_digest(&stage, results, count_names(vpvr_command_of(call.code)->results) * 4);
    const struct result result = finish(&stage);
    stage_close(&stage);
    return result;
}

/* These count their complaints, so that one run shows them all. */
static uint32_t complain(const char *name, const char *what, uint32_t where, uint32_t bits)
{
    print_error("%s: %s (%#x, bits %#x)\n", name, what, where, bits);
    return 1;
}

static uint32_t check_reference(const char *name, const char *sentence, enum outcome found)
{
    if (found & NOTE && !strstr(sentence, "note"))
        return complain(name, "the reference does not tell of its note", 0, 0);
    if (strcasestr(sentence, "store") || strstr(sentence, "no effect"))
        return complain(name, "the reference says that it does nothing", 0, 0);
    if (found & SILENT && !strstr(sentence, "unused"))
        return complain(name, "the reference does not say what is unused", 0, 0);
    return 0;
}

static uint32_t flip_command(const struct command_row *row)
{
    const struct vpvr_command *command = vpvr_command_of(row->call.code);
    uint32_t complaints = check_reference(command->name, command->effect, row->outcome);
    const struct result usual = try_call(row, 0, 0);
    if (usual.log || compare(usual, try_call(row, 0, 0)) != SILENT)
        return complain(command->name, "the usual call is logged, or varies", 0, 0);
    for (uint32_t index = 0; index < MAX_PARAMETERS; index++) {
        uint32_t wrong = 0;
        for (uint32_t bit = 1; bit; bit <<= 1)
            if (row->flips[index] & bit &&
                compare(usual, try_call(row, index, bit)) != row->outcome)
                wrong |= bit;
        if (wrong)
            complaints += complain(command->name, "a parameter has another outcome", index, wrong);
    }
    return complaints;
}

/* Writes the register with the bits of `clear` cleared, and then those of `flip` flipped. */
static struct result try_write(struct stage *stage, const struct register_row *row, uint32_t word,
                               uint32_t clear, uint32_t flip)
{
    const bool new_card = row->scene < SCREEN;
    if (new_card)
        stage_open(stage, row->scene);
    stage_begin(stage);
    const uint32_t address = VPVR_REGISTERS + row->offset + 4 * word;
    const uint32_t before = peek(stage->bench, address);
    const bool writes = flip || !row->any_write;
    if (writes)
        poke(stage->bench, address, ((before | row->set) & ~clear) ^ flip);
    const struct result result = finish(stage);
    if (new_card)
        stage_close(stage);
    else if (writes)
        poke(stage->bench, address, before);
    return result;
}

static uint32_t flip_register(const struct register_row *row, uint32_t word)
{
    const struct vpvr_register *described = vpvr_register_at(row->offset);
    struct stage stage;
    if (row->scene >= SCREEN)
        stage_open(&stage, row->scene);
    const struct result usual = try_write(&stage, row, word, 0, 0);
    enum outcome found = 0;
    uint32_t silent = 0;
    for (uint32_t bit = 1; bit; bit <<= 1) {
        if (!(row->flips & ~row->excused & bit))
            continue;
        enum outcome outcome = compare(usual, try_write(&stage, row, word, 0, bit));
        const uint32_t half = bit > UINT16_MAX ? ~(uint32_t)UINT16_MAX : UINT16_MAX;
        if (outcome == SILENT && row->from_zero & bit)
            outcome = compare(try_write(&stage, row, word, half, 0),
                              try_write(&stage, row, word, half, bit));
        silent |= outcome == SILENT ? bit : 0;
        found |= outcome & ~SILENT;
    }
    const bool steady = compare(usual, try_write(&stage, row, word, 0, 0)) == SILENT;
    if (row->scene >= SCREEN)
        stage_close(&stage);
    if (usual.log || !steady)
        return complain(described->name, "the usual value is logged, or varies", word, 0);
    if (silent)
        return complain(described->name, "a word has silent bits", word, silent);
    return check_reference(described->name, described->effect, found);
}

static void no_parameter_is_silent(void **state)
{
    (void)state;
    uint32_t complaints = 0;
    for (size_t i = 0; i < VPVR_COUNT(commands); i++)
        complaints += flip_command(&commands[i]);
    assert_int_equal(complaints, 0);
}

static void no_register_bit_is_silent(void **state)
{
    (void)state;
    uint32_t complaints = 0;
    for (size_t i = 0; i < VPVR_COUNT(registers); i++)
        for (uint32_t word = 0; registers[i].flips && word <= registers[i].more_words; word++)
            complaints += flip_register(&registers[i], word);
    assert_int_equal(complaints, 0);
}

static void every_parameter_has_a_row(void **state)
{
    (void)state;
    for (uint32_t code = 0; code < VPVR_COMMAND_CODES; code++) {
        const struct vpvr_command *command = vpvr_command_of(code);
        for (uint32_t index = 0; command && index < count_names(command->parameters); index++) {
            require(index < MAX_PARAMETERS);
            bool flipped = false;
            for (size_t i = 0; i < VPVR_COUNT(commands); i++)
                flipped |= commands[i].call.code == code && commands[i].flips[index];
            if (!flipped)
                fail_msg("no row flips parameter %u of %s", index, command->name);
        }
    }
}

static void every_register_has_a_row(void **state)
{
    (void)state;
    for (const struct vpvr_register *described = vpvr_registers; described->name; described++) {
        bool covered = false;
        for (const struct register_row *row = registers; row < registers + VPVR_COUNT(registers);
             row++)
            covered |= row->offset == described->offset && (row->flips || row->because);
        if (!covered)
            fail_msg("no row flips %s, or says why not", described->name);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_parameter_has_a_row),
        cmocka_unit_test(every_register_has_a_row),
        cmocka_unit_test(no_parameter_is_silent),
        cmocka_unit_test(no_register_bit_is_silent),
    };
    return cmocka_run_group_tests(tests, scenes_set_up, scenes_tear_down);
}
