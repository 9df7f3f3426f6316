/* SPDX-License-Identifier: MIT */
/* Checks of ivtvfb. Each loads it and unloads it. */
#include <errno.h>
#include <glob.h>
#include <linux/fb.h>
#include <linux/ivtvfb.h>
#include <stdio.h>
#include <sys/mman.h>

#include "check/agent/system.h"
#include "check/agent/tv.h"

#define COLOURS 256
#define OPAQUE 255
#define NO_KEY (-1)
#define PAGE_BYTES 4096

/* The visible part, its place on the TV, and the whole drawing, in which it can pan. */
#define WIDTH 480
#define HEIGHT 300
#define LEFT 100
#define TOP 60
#define VIRTUAL_WIDTH 512
#define VIRTUAL_HEIGHT 320

static const struct tv_tolerance rounding = {.luma = 2, .chroma = 2};

struct colour {
    uint32_t pixel;
    uint8_t ycbcr[3];
    uint8_t alpha;
};

/* The framebuffer, and what it should be showing. */
struct screen {
    int node;
    struct fb_var_screeninfo mode;
    struct colour colours[COLOURS];
    uint32_t seed; /* of the drawing */
    struct vpvr_picture video;
    int32_t global_alpha;
    bool local_alpha;
    int32_t key; /* an index into `colours` */
};

/* A console would draw over the checks, and keeps the module in use. */
static void unbind_console(void)
{
    glob_t names;
    if (glob("/sys/class/vtconsole/*/name", 0, NULL, &names) != 0)
        return;
    for (size_t i = 0; i < names.gl_pathc; i++) {
        char name[64] = "", path[64];
        const char *found = names.gl_pathv[i];
        const int file = agent_open(found, O_RDONLY);
        if (read(file, name, sizeof name - 1) > 0 && strstr(name, "frame buffer")) {
            snprintf(path, sizeof path, "%.*s/bind", (int)(strrchr(found, '/') - found), found);
            const int bind = agent_open(path, O_WRONLY);
            agent_write(bind, "0", 1);
            close(bind);
        }
        close(file);
    }
    globfree(&names);
}

static int load_with(const char *options)
{
    close(agent_open(NODE_YUV_OUT, O_WRONLY)); /* the first open starts the card */
    agent_run("modprobe ivtvfb %s", options);
    unbind_console();
    return agent_open(NODE_FRAMEBUFFER, O_RDWR);
}

int tv_load_framebuffer(void)
{
    return load_with("");
}

static void unload_as_it_is(int node)
{
    close(node);
    agent_run("rmmod ivtvfb");
}

/* ivtv goes on fitting YUV output to the last mode, so that has to be the whole screen. */
void tv_unload_framebuffer(int node)
{
    struct fb_var_screeninfo whole = {
        .xres = TV_WIDTH,
        .yres = TV_HEIGHT,
        .xres_virtual = TV_WIDTH,
        .yres_virtual = TV_HEIGHT,
        .bits_per_pixel = 8,
        .vmode = FB_VMODE_INTERLACED,
    };
    agent_ioctl(node, FBIOPUT_VSCREENINFO, &whole);
    unload_as_it_is(node);
    tv_await_black("black after unloading ivtvfb");
}

static void load(struct screen *screen)
{
    *screen = (struct screen){.node = tv_load_framebuffer(), .global_alpha = OPAQUE, .key = NO_KEY};
    tv_clear(&screen->video, TV_HEIGHT);
}

static void unload(struct screen *screen)
{
    vpvr_picture_free(&screen->video);
    tv_unload_framebuffer(screen->node);
}

/* Adds the top bits of a level to a pixel. Returns the level that they stand for. */
static int32_t pack(uint32_t *pixel, struct fb_bitfield field, uint8_t level)
{
    const uint32_t bits = level >> (8 - field.length);
    *pixel |= bits << field.offset;
    return (int32_t)(bits * 255 / (VPVR_BIT(field.length) - 1));
}

/* Makes up colours in the layout that the driver reports, and at 8 bits makes them the palette. */
static void choose_colours(struct screen *screen, uint32_t seed)
{
    const struct fb_var_screeninfo *mode = &screen->mode;
    uint16_t parts[4][COLOURS];
    for (uint32_t i = 0; i < COLOURS; i++) {
        struct colour *colour = &screen->colours[i];
        *colour = (struct colour){.alpha = (uint8_t)i};
        const int32_t r = pack(&colour->pixel, mode->red, (uint8_t)(i * 37 + seed));
        const int32_t g = pack(&colour->pixel, mode->green, (uint8_t)(i * 101 + seed));
        const int32_t b = pack(&colour->pixel, mode->blue, (uint8_t)(i * 199 + seed));
        if (mode->bits_per_pixel == 32)
            pack(&colour->pixel, mode->transp, colour->alpha);
        else if (mode->bits_per_pixel == 8)
            colour->pixel = i;
        /* BT.601 */
        colour->ycbcr[0] = (uint8_t)(16.5 + (65.481 * r + 128.553 * g + 24.966 * b) / 255);
        colour->ycbcr[1] = (uint8_t)(128.5 + (-37.797 * r - 74.203 * g + 112 * b) / 255);
        colour->ycbcr[2] = (uint8_t)(128.5 + (112 * r - 93.786 * g - 18.214 * b) / 255);
        const int32_t levels[] = {r, g, b, colour->alpha};
        for (size_t part = 0; part < VPVR_COUNT(parts); part++)
            parts[part][i] = (uint16_t)(levels[part] * 0x101);
    }
    struct fb_cmap palette = {0, COLOURS, parts[0], parts[1], parts[2], parts[3]};
    if (mode->bits_per_pixel == 8)
        agent_ioctl(screen->node, FBIOPUTCMAP, &palette);
}

static void set_mode(struct screen *screen, uint32_t depth, uint32_t green_bits)
{
    screen->mode = (struct fb_var_screeninfo){
        .xres = WIDTH,
        .yres = HEIGHT,
        .xres_virtual = VIRTUAL_WIDTH,
        .yres_virtual = VIRTUAL_HEIGHT,
        .bits_per_pixel = depth,
        .green.length = green_bits,
        .left_margin = LEFT + 1, /* the driver counts from 1 */
        .upper_margin = TOP + 1,
        .vmode = FB_VMODE_INTERLACED, /* no flicker filter */
    };
    agent_ioctl(screen->node, FBIOPUT_VSCREENINFO, &screen->mode);
    choose_colours(screen, 0);
}

/* Pixels come in pairs, as the TV's chroma does. */
static uint8_t index_at(const struct screen *screen, uint32_t x, uint32_t y)
{
    return (uint8_t)(x / 2 + 7 * y + screen->seed);
}

/* The bytes of a drawing that differs everywhere from the last one. */
static struct vpvr_buffer next_drawing(struct screen *screen)
{
    const size_t size = screen->mode.bits_per_pixel / 8;
    struct vpvr_buffer drawing = {0};
    uint8_t *to = vpvr_buffer_extend(&drawing, size * VIRTUAL_WIDTH * VIRTUAL_HEIGHT);
    screen->seed++;
    for (uint32_t y = 0; y < VIRTUAL_HEIGHT; y++)
        for (uint32_t x = 0; x < VIRTUAL_WIDTH; x++)
            for (size_t byte = 0; byte < size; byte++)
                *to++ = (uint8_t)(screen->colours[index_at(screen, x, y)].pixel >> 8 * byte);
    return drawing;
}

static void draw_mapped(struct screen *screen)
{
    struct vpvr_buffer drawing = next_drawing(screen);
    void *memory = mmap(NULL, drawing.length, PROT_WRITE, MAP_SHARED, screen->node, 0);
    agent_expect(memory != MAP_FAILED, "cannot map the framebuffer: %s", strerror(errno));
    memcpy(memory, drawing.data, drawing.length);
    munmap(memory, drawing.length);
    vpvr_buffer_free(&drawing);
}

static int32_t opacity(const struct screen *screen, uint8_t index)
{
    const int32_t local = screen->local_alpha ? screen->colours[index].alpha : OPAQUE;
    return index == screen->key ? 0 : local * screen->global_alpha / OPAQUE;
}

static void await_drawing(const struct screen *screen, const char *what)
{
    struct vpvr_picture wanted = {0};
    tv_clear(&wanted, TV_HEIGHT);
    vpvr_picture_copy(&wanted, &screen->video);
    for (int32_t plane = 0; plane < 3; plane++) {
        const int32_t halved = plane > 0;
        for (int32_t y = 0; y < HEIGHT; y++) {
            uint8_t *to = vpvr_picture_row(&wanted, plane, TOP + y) + (LEFT >> halved);
            for (int32_t x = 0; x < WIDTH >> halved; x++) {
                const uint8_t index = index_at(screen, (x << halved) + screen->mode.xoffset,
                                               y + screen->mode.yoffset);
                const int32_t over = screen->colours[index].ycbcr[plane];
                to[x] = (uint8_t)(to[x] + (over - to[x]) * opacity(screen, index) / OPAQUE);
            }
        }
    }
    tv_await_picture(&wanted, rounding, what);
    vpvr_picture_free(&wanted);
}

void check_fb_load_headless(void)
{
    struct screen screen;
    load(&screen);
    set_mode(&screen, 8, 0);
    draw_mapped(&screen);
    await_drawing(&screen, "a drawing in place of the console");
    unload(&screen);
}

void check_fb_depths(void)
{
    static const struct {
        uint32_t depth, green_bits;
        const char *name;
    } modes[] = {
        {8, 0, "8 bits"},          {16, 6, "16 bits, 5:6:5"}, {16, 5, "16 bits, 5:5:5"},
        {16, 4, "16 bits, 4:4:4"}, {32, 8, "32 bits"},
    };
    struct screen screen;
    load(&screen);
    for (size_t i = 0; i < VPVR_COUNT(modes); i++) {
        set_mode(&screen, modes[i].depth, modes[i].green_bits);
        draw_mapped(&screen);
        await_drawing(&screen, modes[i].name);
    }
    unload(&screen);
}

void check_fb_dma(void)
{
    /* The driver copies a short write, and the odd ends of a long one. The cuts are in view. */
    static const size_t cuts[] = {101, 40 * VIRTUAL_WIDTH + 203, 200 * VIRTUAL_WIDTH + 302,
                                  (size_t)VIRTUAL_WIDTH * VIRTUAL_HEIGHT};
    struct screen screen;
    load(&screen);
    set_mode(&screen, 8, 0);
    struct vpvr_buffer drawing = next_drawing(&screen);
    for (size_t i = 0, at = 0; i < VPVR_COUNT(cuts); at = cuts[i++])
        agent_write(screen.node, drawing.data + at, cuts[i] - at);
    await_drawing(&screen, "a drawing from write()");
    vpvr_buffer_free(&drawing);

    set_mode(&screen, 32, 8);
    drawing = next_drawing(&screen);
    const size_t half = drawing.length / 2;
    for (size_t at = 0; at < drawing.length; at += half) {
        struct ivtvfb_dma_frame request = {drawing.data + at, at, (int)half};
        agent_ioctl(screen.node, IVTVFB_IOC_DMA_FRAME, &request);
    }
    /* A piece again, from the middle of a page whose other bytes must not be sent. */
    static _Alignas(PAGE_BYTES) uint8_t page[PAGE_BYTES];
    uint8_t *piece = memcpy(page + PAGE_BYTES / 4, drawing.data + half, PAGE_BYTES / 8);
    agent_ioctl(screen.node, IVTVFB_IOC_DMA_FRAME,
                &(struct ivtvfb_dma_frame){piece, half, PAGE_BYTES / 8});
    await_drawing(&screen, "a drawing from IVTVFB_IOC_DMA_FRAME");
    vpvr_buffer_free(&drawing);
    unload(&screen);
}

static void blank(const struct screen *screen, unsigned long level)
{
    agent_expect(ioctl(screen->node, FBIOBLANK, level) == 0, "FBIOBLANK failed: %s",
                 strerror(errno));
}

void check_fb_palette_pan(void)
{
    struct screen screen;
    load(&screen);
    set_mode(&screen, 8, 0);
    draw_mapped(&screen);
    choose_colours(&screen, COLOURS / 3);
    await_drawing(&screen, "a new palette");

    screen.mode.xoffset = VIRTUAL_WIDTH - WIDTH;
    screen.mode.yoffset = VIRTUAL_HEIGHT - HEIGHT;
    agent_ioctl(screen.node, FBIOPAN_DISPLAY, &screen.mode);
    await_drawing(&screen, "the drawing, panned");

    for (unsigned long level = FB_BLANK_NORMAL; level <= FB_BLANK_POWERDOWN; level += 3) {
        blank(&screen, level);
        tv_await_black("a blanked framebuffer");
        blank(&screen, FB_BLANK_UNBLANK);
        await_drawing(&screen, "the drawing after blanking");
    }
    unload(&screen);
}

static void blend(struct screen *screen, int video, int32_t global_alpha, bool local_alpha,
                  int32_t key)
{
    screen->global_alpha = global_alpha;
    screen->local_alpha = local_alpha;
    screen->key = key;

    /* Without V4L2_FBUF_FLAG_OVERLAY, the video keeps the whole screen. */
    struct v4l2_framebuffer overlay = {
        .flags = V4L2_FBUF_FLAG_GLOBAL_ALPHA | (local_alpha ? V4L2_FBUF_FLAG_LOCAL_ALPHA : 0) |
                 (key != NO_KEY ? V4L2_FBUF_FLAG_CHROMAKEY : 0),
    };
    const uint32_t flags = overlay.flags;
    agent_ioctl(video, VIDIOC_S_FBUF, &overlay);
    agent_ioctl(video, VIDIOC_G_FBUF, &overlay);
    agent_expect(overlay.flags == flags, "the overlay's flags 0x%x read back as 0x%x", flags,
                 overlay.flags);
    struct v4l2_format format = {
        .type = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY,
        .fmt.win.global_alpha = (uint8_t)global_alpha,
        .fmt.win.chromakey = key != NO_KEY ? screen->colours[key].pixel : 0,
    };
    agent_ioctl(video, VIDIOC_S_FMT, &format);
}

void check_fb_blend(void)
{
    struct screen screen;
    load(&screen);
    set_mode(&screen, 32, 8);
    draw_mapped(&screen);
    const int control = agent_open(NODE_YUV_OUT, O_WRONLY);
    struct v4l2_framebuffer original = {0};
    agent_ioctl(control, VIDIOC_G_FBUF, &original);

    blend(&screen, control, 0, false, NO_KEY);
    const int video = tv_show_video();
    vpvr_picture_copy(&screen.video, agent_screenshot());
    blend(&screen, control, OPAQUE / 3, false, NO_KEY);
    await_drawing(&screen, "global alpha");
    blend(&screen, control, OPAQUE, true, NO_KEY);
    await_drawing(&screen, "local alpha");
    blend(&screen, control, OPAQUE, false, COLOURS / 2);
    await_drawing(&screen, "the colour key");
    blend(&screen, control, OPAQUE, false, NO_KEY);
    await_drawing(&screen, "an opaque drawing");

    close(video);
    agent_ioctl(control, VIDIOC_S_FBUF, &original);
    unload(&screen);
}

void check_fb_restore(void)
{
    struct screen screen;
    load(&screen);
    set_mode(&screen, 8, 0);
    screen.mode.xoffset = VIRTUAL_WIDTH - WIDTH;
    agent_ioctl(screen.node, FBIOPAN_DISPLAY, &screen.mode);
    agent_allow("has died");
    agent_add_fault("dead-encoder");
    close(agent_open(NODE_MPEG, O_RDONLY));
    agent_expect(agent_end_faults() && agent_kernel_said("Firmware restart okay"),
                 "opening a node does not restart a dead firmware");
    draw_mapped(&screen);
    await_drawing(&screen, "the mode, palette and pan from before the firmware was restarted");
    unload(&screen);
}

void check_fb_options(void)
{
    int node = load_with("osd_depth=16 osd_xres=400 osd_yres=300 osd_left=21 osd_upper=11");
    struct fb_var_screeninfo mode;
    agent_ioctl(node, FBIOGET_VSCREENINFO, &mode);
    agent_expect(mode.bits_per_pixel == 16 && mode.xres == 400 && mode.yres == 300 &&
                     mode.left_margin == 21 && mode.upper_margin == 11,
                 "ivtvfb's options give %ux%u at %u,%u with %u bits", mode.xres, mode.yres,
                 mode.left_margin, mode.upper_margin, mode.bits_per_pixel);
    unload_as_it_is(node);

    agent_allow("ivtvfb_card_id parameter is out of range");
    agent_expect(!system_loads("ivtvfb ivtvfb_card_id=32"), "ivtvfb loads for card 32");
    agent_allow("assuming default");
    node = load_with("osd_xres=4000 osd_yres=4000 osd_left=100 osd_upper=100");
    agent_ioctl(node, FBIOGET_VSCREENINFO, &mode);
    agent_expect(mode.xres == TV_WIDTH && mode.yres == (uint32_t)TV_HEIGHT &&
                     mode.left_margin == 1 && mode.upper_margin == 1,
                 "options beyond the screen give %ux%u at %u,%u", mode.xres, mode.yres,
                 mode.left_margin, mode.upper_margin);
    tv_unload_framebuffer(node);
}

void check_fb_unload(void)
{
    struct screen screen;
    load(&screen);
    set_mode(&screen, 8, 0);
    unload_as_it_is(screen.node);
    close(tv_play_intact()); /* the TV must not be left blank */

    struct v4l2_selection bounds = {.type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
                                    .target = V4L2_SEL_TGT_COMPOSE_BOUNDS};
    const int video = agent_open(NODE_YUV_OUT, O_WRONLY);
    agent_ioctl(video, VIDIOC_G_SELECTION, &bounds);
    close(video);
    if (bounds.r.width == VIRTUAL_WIDTH && bounds.r.height == VIRTUAL_HEIGHT) {
        load(&screen);
        unload(&screen);
        agent_known_fault("YUV output stays confined to the %ux%u of an unloaded framebuffer",
                          bounds.r.width, bounds.r.height);
    } else {
        agent_expect(bounds.r.width == TV_WIDTH && bounds.r.height == (uint32_t)TV_HEIGHT,
                     "the bounds of YUV output are %ux%u", bounds.r.width, bounds.r.height);
    }
    close(tv_show_video());
}
