/* SPDX-License-Identifier: MIT */
/* Checks of raw pictures sent to the TV. */
#include <linux/ivtv.h>
#include <stdio.h>
#include <stdlib.h>

#include "check/agent/tv.h"
#include "dsp/hm12.h"

#define ROW_STEP 32 /* the driver's frames have a multiple of so many rows */
#define PIECE_SIZE ((size_t)100003)
#define DARKEST 48
#define SWING 160
#define OFFSET_WRAP 2048 /* screen pixels */
#define FILTER_DELAY 3   /* source pixels that the driver adds to the offset as it enlarges */

/* Chroma is always scaled, from 4:2:0. */
static const struct tv_tolerance unscaled = {.luma = 0, .chroma = 4};
static const struct tv_tolerance scaled = {.luma = 6, .chroma = 6, .outliers = 2};

struct frame {
    struct vpvr_picture picture;
    struct vpvr_buffer tiles;
    size_t luma_size;
};

static int32_t triangle(int32_t phase)
{
    return abs(phase % SWING - SWING / 2);
}

/* Ridges both ways, so that a shift shows and a scaler's filter does not. `seed` moves them. */
static struct frame make_frame(int32_t width, int32_t height, int32_t seed)
{
    struct frame frame = {.luma_size = VPVR_HM12_WIDTH * vpvr_round_up(height, ROW_STEP)};
    vpvr_picture_alloc(&frame.picture, width, height, VPVR_CHROMA_420);
    for (int32_t plane = 0; plane < 3; plane++) {
        const int32_t phase = 37 * seed + 53 * plane;
        for (int32_t y = 0; y < vpvr_plane_height(&frame.picture, plane); y++) {
            uint8_t *row = vpvr_picture_row(&frame.picture, plane, y);
            for (int32_t x = 0; x < vpvr_plane_width(&frame.picture, plane); x++)
                row[x] = (uint8_t)(DARKEST + triangle(2 * x + phase) + triangle(y + phase));
        }
    }
    vpvr_buffer_fill(&frame.tiles, 0, frame.luma_size * 3 / 2);
    vpvr_hm12_tile(frame.tiles.data, frame.tiles.data + frame.luma_size, &frame.picture);
    return frame;
}

static struct v4l2_rect whole(const struct frame *frame)
{
    return (struct v4l2_rect){0, 0, frame->picture.width, frame->picture.height};
}

static void set_format(int node, struct v4l2_rect size, enum v4l2_field field)
{
    struct v4l2_format format = {
        .type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
        .fmt.pix = {.width = size.width,
                    .height = size.height,
                    .pixelformat = V4L2_PIX_FMT_HM12,
                    .field = field},
    };
    agent_ioctl(node, VIDIOC_S_FMT, &format);
}

static void await_frame(const struct frame *frame, struct v4l2_rect part, struct v4l2_rect window,
                        int32_t lines)
{
    char what[96];
    snprintf(what, sizeof what, "%ux%u from %d,%d, shown as %ux%u at %d,%d", part.width,
             part.height, part.left, part.top, window.width, window.height, window.left,
             window.top);
    struct vpvr_picture wanted = {0};
    tv_clear(&wanted, lines);
    tv_draw(&wanted, window, &frame->picture, part);
    tv_await_picture(&wanted, memcmp(&part, &window, sizeof part) == 0 ? unscaled : scaled, what);
    vpvr_picture_free(&wanted);
}

static void show_by_write(int node, const struct frame *frame, struct v4l2_rect window)
{
    tv_set_window(node, window);
    agent_write(node, frame->tiles.data, frame->tiles.length);
    await_frame(frame, whole(frame), window, TV_HEIGHT);
}

static void send_frame(int node, const struct frame *frame, struct v4l2_rect part,
                       struct v4l2_rect window)
{
    struct ivtv_dma_frame request = {
        .type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
        .y_source = frame->tiles.data,
        .uv_source = frame->tiles.data + frame->luma_size,
        .src = part,
        .dst = window,
        .src_width = frame->picture.width,
        .src_height = frame->picture.height,
    };
    agent_ioctl(node, IVTV_IOC_DMA_FRAME, &request);
}

static void show_by_dma(int node, const struct frame *frame, struct v4l2_rect part,
                        struct v4l2_rect window, int32_t lines)
{
    send_frame(node, frame, part, window);
    await_frame(frame, part, window, lines);
}

int tv_show_video(void)
{
    const struct frame frame = make_frame(TV_WIDTH, TV_HEIGHT, 0);
    const int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    show_by_dma(node, &frame, TV_SCREEN, TV_SCREEN, TV_HEIGHT);
    return node;
}

void tv_show_small_video(int node)
{
    const struct frame frame = make_frame(352, 240, 1);
    show_by_dma(node, &frame, whole(&frame), TV_SCREEN, TV_HEIGHT);
}

/* A write() of less than a frame goes through the driver's buffers, not straight to the card. */
static void write_in_pieces(int node, const struct frame *frame)
{
    for (size_t at = 0; at < frame->tiles.length; at += PIECE_SIZE)
        agent_write(node, frame->tiles.data + at, VPVR_MIN(PIECE_SIZE, frame->tiles.length - at));
}

void check_yuv_out_pieces(void)
{
    const int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    set_format(node, TV_SCREEN, V4L2_FIELD_INTERLACED);
    for (int32_t seed = 1; seed <= 2; seed++) {
        /* A frame is shown once the card asks for the next. */
        const struct frame frame = make_frame(TV_WIDTH, TV_HEIGHT, seed);
        write_in_pieces(node, &frame);
        await_frame(&frame, TV_SCREEN, TV_SCREEN, TV_HEIGHT);
    }
    close(node);
}

void check_yuv_out_fields(void)
{
    static const enum v4l2_field fields[] = {V4L2_FIELD_NONE, V4L2_FIELD_ANY,
                                             V4L2_FIELD_INTERLACED_BT, V4L2_FIELD_INTERLACED_TB};
    const int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    for (size_t i = 0; i < VPVR_COUNT(fields); i++) {
        set_format(node, TV_SCREEN, fields[i]);
        struct v4l2_format format = {.type = V4L2_BUF_TYPE_VIDEO_OUTPUT};
        agent_ioctl(node, VIDIOC_G_FMT, &format);
        agent_expect(format.fmt.pix.field == fields[i], "the field order %u reads back as %u",
                     fields[i], format.fmt.pix.field);
        const struct frame frame = make_frame(TV_WIDTH, i % 2 ? TV_PAL_HEIGHT : 300, (int32_t)i);
        show_by_dma(node, &frame, whole(&frame), (struct v4l2_rect){40, 20, 640, 440}, TV_HEIGHT);
    }
}

/* A window that reaches over an edge of the screen is cut there. */
void check_yuv_out_clipped(void)
{
    const struct v4l2_rect windows[] = {{-100, -60, TV_WIDTH, TV_HEIGHT},
                                        {120, 80, TV_WIDTH, TV_HEIGHT}};
    const int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    for (size_t i = 0; i < VPVR_COUNT(windows); i++) {
        const struct frame frame = make_frame(TV_WIDTH, TV_HEIGHT, (int32_t)i);
        const struct v4l2_rect window = windows[i];
        const struct v4l2_rect shown = {VPVR_MAX(window.left, 0), VPVR_MAX(window.top, 0),
                                        TV_WIDTH - abs(window.left), TV_HEIGHT - abs(window.top)};
        send_frame(node, &frame, TV_SCREEN, window);
        await_frame(&frame,
                    (struct v4l2_rect){shown.left - window.left, shown.top - window.top,
                                       shown.width, shown.height},
                    shown, TV_HEIGHT);
    }
}

void check_yuv_out_write(void)
{
    const struct v4l2_rect windows[] = {TV_SCREEN, {100, 60, 360, 240}, TV_SCREEN};
    const int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    set_format(node, TV_SCREEN, V4L2_FIELD_INTERLACED);
    for (size_t i = 0; i < VPVR_COUNT(windows); i++) {
        const struct frame frame = make_frame(TV_WIDTH, TV_HEIGHT, (int32_t)i + 1);
        show_by_write(node, &frame, windows[i]);
    }
    close(node);
    tv_await_black("black after close()");
}

void check_yuv_out_dma(void)
{
    static const struct {
        int32_t width, height;
        struct v4l2_rect part, window;
    } cases[] = {
        {720, 480, {100, 50, 400, 300}, {60, 40, 400, 300}},
        {720, 480, {6, 30, 700, 440}, {300, 200, 400, 260}},
        {720, 576, {200, 122, 320, 200}, {40, 30, 640, 420}},
        {352, 240, {0, 0, 352, 240}, {0, 0, 720, 480}},
    };
    const int node = tv_show_video();
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        const struct frame frame = make_frame(cases[i].width, cases[i].height, (int32_t)i + 1);
        show_by_dma(node, &frame, cases[i].part, cases[i].window, TV_HEIGHT);
    }
}

/* The driver has other formulas for each range of scales, and for progressive frames. */
void check_yuv_out_scales(void)
{
    static const struct {
        enum v4l2_field field;
        struct v4l2_rect part, window;
    } cases[] = {
        {V4L2_FIELD_INTERLACED, {0, 0, 720, 480}, {200, 100, 250, 170}},
        {V4L2_FIELD_NONE, {100, 60, 300, 200}, {20, 10, 660, 460}},
        {V4L2_FIELD_NONE, {100, 60, 300, 200}, {20, 10, 660, 140}},
        {V4L2_FIELD_ANY, {0, 0, 500, 400}, {50, 30, 420, 420}},
        {V4L2_FIELD_INTERLACED, {0, 0, 720, 480}, {0, 0, 720, 480}},
    };
    const int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    const struct frame frame = make_frame(TV_WIDTH, TV_HEIGHT, 2);
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        set_format(node, TV_SCREEN, cases[i].field);
        show_by_dma(node, &frame, cases[i].part, cases[i].window, TV_HEIGHT);
    }
    /* The scaler reduces to a quarter at most, so the driver takes the middle of the frame. */
    const struct v4l2_rect small = {300, 200, 100, 80};
    send_frame(node, &frame, TV_SCREEN, small);
    await_frame(&frame, (struct v4l2_rect){160, (TV_HEIGHT - 320) / 2, 400, 320}, small, TV_HEIGHT);
    send_frame(node, &frame, TV_SCREEN, (struct v4l2_rect){TV_WIDTH - 2, 0, 400, 300});
    struct vpvr_picture black = {0};
    tv_clear(&black, TV_HEIGHT);
    /* The driver fills the old window with a luma of 0. */
    tv_await_picture(&black, (struct tv_tolerance){.luma = VPVR_BLACK},
                     "black for a window that lies off the screen");
}

/* Far to the right and much enlarged, the crop is more than 2048 pixels of the screen. */
void check_yuv_out_zoom(void)
{
    const struct v4l2_rect part = {588, 100, 90, 200}, window = {100, 40, 388, 400};
    struct v4l2_rect wrapped = part;
    wrapped.left += FILTER_DELAY - (int32_t)(OFFSET_WRAP * part.width / window.width);
    const struct frame frame = make_frame(TV_WIDTH, TV_HEIGHT, 1);
    struct vpvr_picture right = {0}, wrong = {0};
    tv_clear(&right, TV_HEIGHT);
    tv_draw(&right, window, &frame.picture, part);
    tv_clear(&wrong, TV_HEIGHT);
    tv_draw(&wrong, window, &frame.picture, wrapped);

    send_frame(agent_open(NODE_YUV_OUT, O_WRONLY), &frame, part, window);
    for (const double start = agent_time(); !tv_shows(&right, scaled);) {
        if (tv_shows(&wrong, scaled)) {
            agent_known_fault("YUV output from column %d, much enlarged, shows column %d instead",
                              part.left, wrapped.left);
            return;
        }
        agent_expect(tv_keep_waiting(start), "%ux%u from %d,%d is not shown as %ux%u", part.width,
                     part.height, part.left, part.top, window.width, window.height);
    }
}

void check_yuv_out_pal(void)
{
    const int32_t lines = vpvr_tv_height(agent_other_standard());
    const struct frame frame = make_frame(TV_WIDTH, lines, 1);
    int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    agent_set_standard(node, agent_other_standard());
    show_by_dma(node, &frame, whole(&frame), whole(&frame), lines);
    close(node);

    node = agent_open(NODE_YUV_OUT, O_WRONLY);
    agent_set_standard(node, agent_standard());
    tv_await_black("black in the first standard again");
}

/* The firmware takes the standard from the height in DEC_SET_DECODER_SOURCE. */
void check_yuv_out_standard(void)
{
    const struct frame frame = make_frame(TV_WIDTH, TV_PAL_HEIGHT, 2);
    const int encoder = agent_open(NODE_MPEG, O_RDONLY);
    int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    agent_set_standard(node, VPVR_STANDARD_PAL);
    agent_expect(agent_tv_encoder().standard == VPVR_STANDARD_PAL,
                 "PAL was set, and the SAA7127 is still in NTSC");
    struct v4l2_format small = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                .fmt.pix = {.width = 352, .height = 288}};
    agent_ioctl(encoder, VIDIOC_S_FMT, &small);

    agent_watch_tv();
    send_frame(node, &frame, whole(&frame), whole(&frame));
    tv_await_frames(2);
    agent_expect(agent_screenshot()->height == TV_PAL_HEIGHT,
                 "with a capture size of 352x288, YUV output switched the TV from PAL to NTSC: "
                 "DEC_SET_DECODER_SOURCE needs the screen's height");
    await_frame(&frame, whole(&frame), whole(&frame), TV_PAL_HEIGHT);
    close(node);

    /* This also puts the capture size back. */
    node = agent_open(NODE_YUV_OUT, O_WRONLY);
    agent_set_standard(node, VPVR_STANDARD_NTSC);
    agent_expect(agent_tv_encoder().standard == VPVR_STANDARD_NTSC,
                 "NTSC was set, and the SAA7127 is still in PAL");
    agent_set_standard(node, agent_standard());
    tv_await_black("black in the first standard again");
}

/* The first request finds a whole frame queued, so the handler sets YUV output up, not write(). */
void check_yuv_out_from_irq(void)
{
    const struct frame frame = make_frame(TV_WIDTH, TV_HEIGHT, 3);
    const int node = agent_open(NODE_YUV_OUT, O_WRONLY);
    set_format(node, TV_SCREEN, V4L2_FIELD_INTERLACED);
    tv_set_window(node, TV_SCREEN);
    agent_add_fault("held-request");
    write_in_pieces(node, &frame);
    agent_expect(agent_end_faults(), "write() did not start the decoder");
    await_frame(&frame, TV_SCREEN, TV_SCREEN, TV_HEIGHT);
    close(node);
    tv_await_black("black after close()");
}
