/* SPDX-License-Identifier: MIT */
#include "check/agent/host.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/picture.h"
#include "check/agent/v4l2.h"
#include "chip/standard.h"

struct agent_state *agent_state;

void agent_tell(enum vpvr_check_message_kind kind, uint32_t number, const char *text)
{
    struct vpvr_check_message message = {kind, number, agent_state->files, ""};
    snprintf(message.text, sizeof message.text, "%s", text);
    if (write(STDOUT_FILENO, &message, sizeof message) != sizeof message)
        _exit(EXIT_FAILURE);
}

const struct vpvr_check_answer *agent_ask(enum vpvr_check_message_kind kind, uint32_t number,
                                          const char *text)
{
    static struct vpvr_buffer bytes;
    agent_tell(kind, number, text);
    bytes.length = 0;
    agent_read(STDIN_FILENO, VPVR_CHECK_ANSWER_SIZE(0), &bytes);
    const uint32_t frames = ((const struct vpvr_check_answer *)bytes.data)->tv.frames;
    agent_read(STDIN_FILENO, VPVR_CHECK_ANSWER_SIZE(frames) - bytes.length, &bytes);
    static struct vpvr_check_answer whole;
    const struct vpvr_check_answer *answer = memcpy(&whole, bytes.data, bytes.length);
    agent_expect(!answer->failed, "on the host: %s", answer->error.text);
    return answer;
}

/* A new name each time, so that no cache of the shared directory is ever stale. */
static const char *next_file(void)
{
    static char name[32];
    snprintf(name, sizeof name, VPVR_CHECK_FILE, ++agent_state->files);
    return name;
}

static struct vpvr_buffer take_file(const char *name)
{
    struct stat status;
    agent_expect(stat(name, &status) == 0, "the host's file %s is missing", name);
    const struct vpvr_buffer contents = agent_capture(name, (size_t)status.st_size);
    unlink(name);
    return contents;
}

static VPVR_PRINTF(2, 0) void tell_formatted(enum vpvr_check_message_kind kind, const char *format,
                                             va_list arguments)
{
    char text[sizeof agent_state->why];
    vsnprintf(text, sizeof text, format, arguments);
    agent_tell(kind, 0, text);
}

void agent_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell_formatted(VPVR_CHECK_NOTE, format, arguments);
    va_end(arguments);
}

void agent_trail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell_formatted(VPVR_CHECK_TRAIL, format, arguments);
    va_end(arguments);
}

void agent_end_boot(void)
{
    agent_state->ends_boot = true;
}

void agent_expect_known_report(const char *text)
{
    agent_end_boot();
    agent_save_coverage();
    agent_forward_log();
    agent_ask(VPVR_CHECK_KNOWN_REPORT, 0, text);
}

void agent_allow(const char *text)
{
    agent_ask(VPVR_CHECK_ALLOW, 0, text);
}

void agent_add_unit_fault(uint32_t unit, const char *spec)
{
    agent_ask(VPVR_CHECK_ADD_FAULT, unit, spec);
}

void agent_add_fault(const char *spec)
{
    agent_add_unit_fault(0, spec);
}

uint32_t agent_end_faults(void)
{
    return agent_ask(VPVR_CHECK_END_FAULTS, 0, "")->number;
}

void agent_press_key(uint32_t rc5_code)
{
    agent_ask(VPVR_CHECK_PRESS_KEY, rc5_code, "");
}

const struct vpvr_check_answer *agent_send_file(enum vpvr_check_message_kind kind,
                                                const struct vpvr_buffer *data, const char *text)
{
    const char *name = next_file();
    const int file = creat(name, 0600);
    agent_write(file, data->data, data->length);
    close(file);
    const struct vpvr_check_answer *answer = agent_ask(kind, 0, text);
    unlink(name);
    return answer;
}

struct vpvr_mpeg_stats agent_analyze_mpeg(const struct vpvr_buffer *capture)
{
    return agent_send_file(VPVR_CHECK_ANALYZE_MPEG, capture, "")->mpeg;
}

struct vpvr_buffer agent_make_stream(uint32_t frames)
{
    const char *name = next_file();
    agent_ask(VPVR_CHECK_MAKE_STREAM, frames, "");
    return take_file(name);
}

const struct vpvr_picture *agent_screenshot(void)
{
    static struct vpvr_buffer pixels;
    static struct vpvr_picture picture;
    const char *name = next_file();
    const int32_t height = (int32_t)agent_ask(VPVR_CHECK_SCREENSHOT, 0, "")->number;
    vpvr_buffer_free(&pixels);
    pixels = take_file(name);
    uint8_t *cb = pixels.data + VPVR_TV_WIDTH * height;
    picture = (struct vpvr_picture){
        .plane = {pixels.data, cb, cb + VPVR_TV_WIDTH / 2 * height},
        .stride = {VPVR_TV_WIDTH, VPVR_TV_WIDTH / 2, VPVR_TV_WIDTH / 2},
        .width = VPVR_TV_WIDTH,
        .height = height,
        .chroma = VPVR_CHROMA_422,
    };
    return &picture;
}

struct vpvr_tv_encoder agent_tv_encoder(void)
{
    return agent_ask(VPVR_CHECK_TV_ENCODER, 0, "")->tv_encoder;
}

void agent_watch_tv(void)
{
    agent_ask(VPVR_CHECK_WATCH_TV, true, "");
}

const struct vpvr_tv_log *agent_watched(void)
{
    static struct vpvr_tv_log stats;
    const struct vpvr_tv_log *tv = &agent_ask(VPVR_CHECK_WATCH_TV, false, "")->tv;
    return memcpy(&stats, tv, offsetof(struct vpvr_tv_log, numbers[tv->frames]));
}
