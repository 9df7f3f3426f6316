/* SPDX-License-Identifier: MIT */
/* Each call that takes a pointer gets a null, an unmapped and a half-mapped one. */
#include <errno.h>
#include <linux/fb.h>
#include <linux/ivtv.h>
#include <linux/ivtvfb.h>
#include <sys/mman.h>

#include "check/agent/calls/calls.h"

#define LONELY_ADDRESS UINT64_C(0x100000000)
#define MARGIN ((size_t)1 << 20)
#define LUMA_SIZE ((size_t)TV_WIDTH * TV_HEIGHT)
#define FRAME_SIZE (LUMA_SIZE * 3 / 2)
#define DMA_SIZE ((size_t)0x10000) /* a write to the framebuffer that is not copied */
#define DECODER_BUFFERS 16

enum {
    BAD_POINTERS = 3
};
static const char *const kinds[BAD_POINTERS] = {"a null", "an unmapped", "a half-mapped"};

uint8_t *calls_end_of_memory(void)
{
    static uint8_t *end;
    if (!end) {
        /* Far below where the kernel places mappings, so that none comes to lie after it. */
        uint8_t *start = mmap((void *)LONELY_ADDRESS, MARGIN, PROT_READ | PROT_WRITE, /* NOLINT */
                              MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        agent_expect((uintptr_t)start == LONELY_ADDRESS, "cannot map memory at a chosen address");
        /* Untouched memory is the shared zero page, whose pins are not counted. */
        end = (uint8_t *)memset(start, 0x80, MARGIN) + MARGIN;
    }
    return end;
}

static uint8_t *bad_pointer(size_t kind, size_t size)
{
    static uint8_t *volatile null; /* so that the compiler lets it pass */
    return kind == 0 ? null : calls_end_of_memory() - (kind == 1 ? 0 : size / 2);
}

static void expect_fault(int node, unsigned long request, const char *name, const char *path)
{
    for (size_t kind = 0; kind < BAD_POINTERS; kind++)
        agent_expect_errno(ioctl(node, request, bad_pointer(kind, sizeof(uint32_t))), EFAULT,
                           "%s on %s with %s pointer", name, path, kinds[kind]);
}

static void ask_with_bad_pointers(int node, const struct query *query)
{
    expect_fault(node, query->request, query->name, query->node);
}

static void read_to_bad_pointers(int node, const char *path, size_t size)
{
    for (size_t kind = 0; kind < BAD_POINTERS; kind++) {
        const ssize_t count = read(node, bad_pointer(kind, size), size);
        /* POSIX also allows a short read, of the part that is mapped. */
        if (kind < 2 || count <= 0 || (size_t)count > size / 2)
            agent_expect_errno(count, EFAULT, "reading %s to %s pointer", path, kinds[kind]);
    }
}

void check_read_bad_pointers(void)
{
    static const char *const paths[] = {NODE_PCM, NODE_YUV, NODE_VBI};
    calls_for_each_query(ask_with_bad_pointers);
    struct vpvr_buffer stream = {0};
    const int mpeg = capture_open(NODE_MPEG);
    read_to_bad_pointers(mpeg, NODE_MPEG, 64);
    for (size_t i = 0; i < VPVR_COUNT(paths); i++) {
        uint8_t byte;
        const int node = capture_open(paths[i]);
        read_to_bad_pointers(node, paths[i], 64);
        agent_expect(read(node, &byte, 1) == 1, "after EFAULT, %s cannot be read: %s", paths[i],
                     strerror(errno));
        close(node);
    }
    struct v4l2_ext_controls list = {.count = 1, .controls = (void *)calls_end_of_memory()};
    agent_expect_errno(ioctl(mpeg, VIDIOC_G_EXT_CTRLS, &list), EFAULT,
                       "an unmapped list of controls");
    capture_read_mpeg(mpeg, 8, &stream);
    close(mpeg);
    agent_expect_intact(&stream);
}

static void write_from_bad_pointers(int node, const char *path, size_t size)
{
    for (size_t kind = 0; kind < BAD_POINTERS; kind++) {
        const ssize_t count = write(node, bad_pointer(kind, size), size);
        if (kind < 2 || count <= 0 || (size_t)count > size / 2)
            agent_expect_errno(count, EFAULT, "writing %zu bytes to %s from %s pointer", size, path,
                               kinds[kind]);
    }
}

static void send_bad_frames(void)
{
    const int node = tv_show_video();
    uint8_t *good = calls_end_of_memory() - FRAME_SIZE;
    for (size_t kind = 0; kind < BAD_POINTERS; kind++) {
        struct ivtv_dma_frame frame = {V4L2_BUF_TYPE_VIDEO_OUTPUT,
                                       V4L2_PIX_FMT_HM12,
                                       good,
                                       bad_pointer(kind, LUMA_SIZE / 2),
                                       TV_SCREEN,
                                       TV_SCREEN,
                                       TV_WIDTH,
                                       TV_HEIGHT};
        agent_expect_errno(ioctl(node, IVTV_IOC_DMA_FRAME, &frame), EFAULT,
                           "IVTV_IOC_DMA_FRAME with %s pointer to chroma", kinds[kind]);
        frame.uv_source = good;
        frame.y_source = bad_pointer(kind, LUMA_SIZE);
        if (frame.y_source) /* a null one only selects the mode */
            agent_expect_errno(ioctl(node, IVTV_IOC_DMA_FRAME, &frame), EFAULT,
                               "IVTV_IOC_DMA_FRAME with %s pointer to luma", kinds[kind]);
    }
    expect_fault(node, IVTV_IOC_DMA_FRAME, "IVTV_IOC_DMA_FRAME", NODE_YUV_OUT);
    close(node);

    const int writer = agent_open(NODE_YUV_OUT, O_WRONLY);
    write_from_bad_pointers(writer, NODE_YUV_OUT, FRAME_SIZE);
    close(writer);
}

/* Returns whether one was refused with EIO, in the place of EFAULT. */
static bool draw_from_bad_pointers(void)
{
    agent_allow("Error in ivtv_udma_setup");
    const int node = tv_load_framebuffer();
    bool wrong_errno = false;
    for (size_t i = 0; i < 2 * BAD_POINTERS; i++) {
        struct ivtvfb_dma_frame frame = {bad_pointer(i / 2, DMA_SIZE), 0, DMA_SIZE};
        const ssize_t result =
            i % 2 ? write(node, frame.source, DMA_SIZE) : ioctl(node, IVTVFB_IOC_DMA_FRAME, &frame);
        wrong_errno |= result < 0 && errno == EIO;
        agent_expect_errno(result, errno == EIO ? EIO : EFAULT, "%s with %s pointer",
                           i % 2 ? "write() to the framebuffer" : "IVTVFB_IOC_DMA_FRAME",
                           kinds[i / 2]);
    }
    write_from_bad_pointers(node, NODE_FRAMEBUFFER, 64);
    expect_fault(node, FBIOGET_VBLANK, "FBIOGET_VBLANK", NODE_FRAMEBUFFER);
    expect_fault(node, IVTVFB_IOC_DMA_FRAME, "IVTVFB_IOC_DMA_FRAME", NODE_FRAMEBUFFER);
    agent_expect(pwrite(node, calls_end_of_memory() - DMA_SIZE, DMA_SIZE, 0) == DMA_SIZE,
                 "after bad pointers, a good write() to the framebuffer fails: %s",
                 strerror(errno));
    tv_unload_framebuffer(node);
    return wrong_errno;
}

void calls_dma_from_bad_pointers(void)
{
    send_bad_frames();
    draw_from_bad_pointers();
}

void check_yuv_bad_pointers(void)
{
    send_bad_frames();
    close(tv_show_video());
}

void check_fb_bad_pointers(void)
{
    if (draw_from_bad_pointers())
        agent_known_fault("DMA to the framebuffer from a bad pointer gives EIO, not EFAULT");
}

void check_vbi_bad_pointers(void)
{
    const struct v4l2_sliced_vbi_data lines[2] = {{0}};
    const int node = agent_open(NODE_VBI_OUT, O_WRONLY);
    write_from_bad_pointers(node, NODE_VBI_OUT, sizeof lines);
    agent_write(node, lines, sizeof lines);
}

void check_write_bad_pointers(void)
{
    const int node = agent_open(NODE_MPEG_OUT, O_WRONLY | O_NONBLOCK);
    write_from_bad_pointers(node, NODE_MPEG_OUT, 64);
    close(node);
    close(tv_play_intact());

    const int again = agent_open(NODE_MPEG_OUT, O_WRONLY | O_NONBLOCK);
    for (int32_t i = 0; i < DECODER_BUFFERS; i++) {
        const ssize_t count = write(again, calls_end_of_memory(), 1);
        if (count < 0 && errno == EAGAIN) {
            agent_known_fault("each write() of MPEG from a bad pointer loses one of the driver's "
                              "buffers for good");
            agent_end_boot();
            return;
        }
        agent_expect_errno(count, EFAULT, "writing MPEG from an unmapped pointer");
    }
}
