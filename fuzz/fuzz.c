/* SPDX-License-Identifier: MIT */
#include "fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

#include "card/state.h"
#include "recording/vbi_file.h"

#define BOARDS 5
#define STANDARDS 2

void fuzz_fail(const char *expectation)
{
    fprintf(stderr, "expected: %s\n", expectation);
    abort();
}

struct supply take_bytes(struct supply *supply, size_t size)
{
    const struct supply part = {supply->data, VPVR_MIN(size, supply->size)};
    supply->data += part.size;
    supply->size -= part.size;
    return part;
}

uint64_t take(struct supply *supply, size_t bytes)
{
    const struct supply part = take_bytes(supply, bytes);
    uint64_t number = 0;
    for (size_t i = 0; i < part.size; i++)
        number |= (uint64_t)part.data[i] << 8 * i;
    return number;
}

uint32_t take_word(struct supply *supply)
{
    static const uint32_t landmarks[] = {
        0,
        0x80000000,
        0x10000,
        0x40000,
        240,
        352,
        480,
        576,
        720,
        64000,
        27000000,
        VPVR_YUV_BUFFERS,
        VPVR_STREAM_WINDOW,
        VPVR_OSD_BASE,
        VPVR_DECODER_MEMORY,
        VPVR_REGISTERS,
    };
    const uint32_t form = take(supply, 1);
    if (form < 0x60)
        return form % 4;
    if (form < 0x90)
        return form % 0x30;
    if (form < 0xb0)
        return landmarks[form % VPVR_COUNT(landmarks)];
    if (form < 0xc0)
        return landmarks[form % VPVR_COUNT(landmarks)] + take(supply, 1) - 0x80;
    if (form < 0xd0)
        return take(supply, 2) >> form % 8;
    if (form < 0xe0)
        return take(supply, 4) & 0x03ff03ff;
    return take(supply, 4);
}

const char *as_file(struct supply contents)
{
    static int file = -1;
    static char path[32];
    if (file < 0) {
        file = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    EXPECT(pwrite(file, contents.data, contents.size, 0) == (ssize_t)contents.size);
    EXPECT(ftruncate(file, (off_t)contents.size) == 0);
    return path;
}

void touch(const void *data, size_t length)
{
    static uint8_t sink[0x1000];
    for (size_t done = 0; done < length; done += sizeof sink)
        memcpy(sink, (const uint8_t *)data + done, VPVR_MIN(length - done, sizeof sink));
    __asm__ volatile("" : : "r"(sink) : "memory");
}

void touch_text(const char *text)
{
    touch(text, strlen(text));
}

static void check_remark(void *opaque, const char *text)
{
    (void)opaque;
    EXPECT(!strchr(text, '\n'));
    /* A setting that a codec does not take must have been refused when it was made. */
    if (strstr(text, "cannot code"))
        fuzz_fail(text);
}

struct vpvr_card *fresh_card(struct supply *supply)
{
    static struct vpvr_card *cards[BOARDS][STANDARDS];
    const uint32_t choice = take(supply, 1);
    const struct vpvr_card_settings settings = {
        .size = sizeof settings,
        .board = choice / STANDARDS % (BOARDS + 2) % BOARDS,
        .standard = choice % STANDARDS,
        .log = check_remark,
    };
    struct vpvr_card **card = &cards[settings.board][settings.standard];
    if (!*card)
        *card = vpvr_card_new(&settings, NULL);
    vpvr_log_restart(&(*card)->log);
    vpvr_card_clear_faults(*card);
    vpvr_card_reset(*card);
    return *card;
}

static void check_warning(void *opaque, uint64_t offset, const char *text)
{
    const struct vpvr_input_stream *stream = opaque;
    EXPECT(offset < (uint64_t)stream->length && *text);
}

void read_vbi_file(const char *path)
{
    struct vpvr_input_stream stream;
    struct vpvr_vbi_file file;
    EXPECT(vpvr_input_stream_open(&stream, path, NULL) &&
           vpvr_input_stream_fill(&stream, VPVR_VBI_FILE_WINDOW, NULL));
    if (vpvr_is_vbi_file(&stream) &&
        vpvr_vbi_file_open(&file, &stream, check_warning, &stream, NULL)) {
        const struct vpvr_recorded_vbi *frame;
        for (uint64_t earliest = 0; vpvr_vbi_file_next(&file, &frame, NULL) && frame;
             earliest = frame->time + 1)
            EXPECT(frame->time >= earliest && frame->time < file.end &&
                   frame->count <= VPVR_ITV0_LINES);
        EXPECT(stream.offset == (uint64_t)stream.length);
        vpvr_vbi_file_close(&file);
    }
    vpvr_input_stream_close(&stream);
}
