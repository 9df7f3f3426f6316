/* SPDX-License-Identifier: MIT */
#include "recording.h"

#include <stdio.h>

static struct vpvr_buffer recording;

void start_recording(struct bench *bench)
{
    recording.length = 0;
    CALL(bench, ENC_INITIALIZE_INPUT, 0);
    CALL(bench, ENC_START_CAPTURE, 0, 3);
}

void keep_recording(struct bench *bench, uint32_t milliseconds)
{
    assert_false(fetch_mpeg(bench, milliseconds, &recording));
}

const struct vpvr_buffer *end_recording(struct bench *bench)
{
    CALL(bench, ENC_STOP_CAPTURE, 0, 0, 3);
    assert_true(fetch_mpeg(bench, 2000, &recording));
    FILE *file = fopen(RECORDING, "wb");
    require(file);
    if (recording.length)
        assert_int_equal(fwrite(recording.data, recording.length, 1, file), 1);
    assert_int_equal(fclose(file), 0);
    return &recording;
}

const struct vpvr_buffer *record(struct bench *bench, uint32_t milliseconds)
{
    start_recording(bench);
    keep_recording(bench, milliseconds);
    return end_recording(bench);
}

/* Keeps a command's output as a string, until the next call. */
static char *as_text(struct vpvr_buffer output)
{
    static struct vpvr_buffer text;
    vpvr_buffer_free(&text);
    text = output;
    vpvr_buffer_fill(&text, 0, 1);
    return (char *)text.data;
}

void assert_decodes(void)
{
    assert_string_equal(
        as_text(shell_output(FFMPEG "-err_detect crccheck -i " RECORDING " -f null - 2>&1")), "");
}

void assert_changes_decode(void)
{
    assert_string_equal(
        as_text(shell_output("ffprobe -v error -err_detect crccheck -show_frames " RECORDING
                             " 2>&1 >/dev/null")),
        "");
}

const char *probe(const char *streams, const char *entries)
{
    char *text = as_text(shell_output(
        "ffprobe -v error -select_streams '%s' -show_entries %s -of default=nw=1:nk=1 " RECORDING,
        streams, entries));
    for (char *at = text; (at = strchr(at, '\n'));)
        *at = ' ';
    return text;
}

struct vpvr_buffer elementary_stream(const char *stream)
{
    /* Only fatal errors: ffmpeg warns about timestamps, which this output does not keep. */
    return shell_output(FFMPEG "-v fatal -i " RECORDING " -map 0:%s -c copy -f data -", stream);
}

const struct packet *packets_of(const char *stream, size_t *count)
{
    static struct vpvr_buffer packets;
    packets.length = 0;
    char *text = as_text(shell_output("ffprobe -v error -select_streams %s -show_entries "
                                      "packet=pts,dts,size,flags -of csv=p=0 " RECORDING,
                                      stream));
    for (char *line; (line = strsep(&text, "\n"));) {
        int64_t numbers[3] = {0};
        for (size_t i = 0; i < VPVR_COUNT(numbers) && line; i++) {
            const char *field = strsep(&line, ",");
            numbers[i] = field[0] == 'N' ? -1 : strtoll(field, NULL, 10);
        }
        if (line) {
            const struct packet packet = {numbers[0], numbers[1], numbers[2], line[0] == 'K'};
            vpvr_buffer_append(&packets, &packet, sizeof packet);
        }
    }
    *count = packets.length / sizeof(struct packet);
    require(*count);
    return (const struct packet *)packets.data;
}

size_t occurrences(const struct vpvr_buffer *data, const void *pattern, size_t size)
{
    size_t count = 0;
    for (size_t at = 0; at + size <= data->length; at++)
        count += memcmp(data->data + at, pattern, size) == 0;
    return count;
}
