/* SPDX-License-Identifier: MIT */
#include <vpvr/info.h>

#include "base/bytes.h"
#include "chip/memory_map.h"
#include "dsp/hm12.h"
#include "format/firmware.h"
#include "format/hm12.h"
#include "format/mpeg/probe.h"
#include "recording/scan.h"
#include "recording/scan_vbi.h"
#include "recording/source.h"

#define WINDOW VPVR_MAX(VPVR_PROBE_SIZE, VPVR_HM12_GUESS_BYTES)
#define MAX_IMAGES 100
#define CHROMA_COLUMNS 64
#define MIN_CHROMA 16
#define MAX_ILLEGAL_SAMPLES 16

struct image {
    enum vpvr_firmware_kind unit;
    uint64_t offset, size;
    bool cut, stand_in;
};

struct probe {
    enum vpvr_hm12_guess pictures; /* guessed from the content, without the length */
    struct image images[MAX_IMAGES];
    size_t image_count;
    bool at_recording;
};

static bool is_stand_in(enum vpvr_firmware_kind unit, const uint8_t *data, size_t size)
{
    struct vpvr_buffer ours = {0};
    vpvr_firmware_build(unit, &ours);
    const bool same = size == ours.length && memcmp(data, ours.data, size) == 0;
    vpvr_buffer_free(&ours);
    return same;
}

/* The audio firmware and the first picture have no signature: only a whole file can match. */
static void find_small_firmware(struct probe *probe, const uint8_t *data, size_t size)
{
    const bool audio = is_stand_in(VPVR_FIRMWARE_AUDIO, data, size);
    const bool swapped_pack = size >= 4 && vpvr_get_le32(data) == (0x100 | VPVR_CODE_PACK);
    if (!audio && !swapped_pack)
        return;
    const enum vpvr_firmware_kind unit = audio ? VPVR_FIRMWARE_AUDIO : VPVR_FIRMWARE_FIRST_PICTURE;
    probe->images[probe->image_count++] = (struct image){
        .unit = unit,
        .size = size,
        .cut = !audio && size < VPVR_FIRST_PICTURE_SIZE,
        .stand_in = is_stand_in(unit, data, size),
    };
}

/*
 * Tells HM12 from tables, zeros and text, which can be as smooth as a picture but have many bytes
 * below 16, the lowest legal chroma. Lines 576 to 719 are chroma at both frame heights.
 */
static bool has_legal_chroma(const uint8_t *data, size_t size)
{
    const size_t end = VPVR_HM12_480 * 3 / 2;
    if (size < end * VPVR_HM12_WIDTH)
        return false;
    size_t illegal = 0;
    for (size_t line = VPVR_HM12_576; line < end; line++)
        for (size_t x = 0; x < CHROMA_COLUMNS; x++)
            illegal += data[vpvr_hm12_offset(x, line)] < MIN_CHROMA;
    return illegal <= MAX_ILLEGAL_SAMPLES;
}

static void probe_start(struct probe *probe, const struct vpvr_input_stream *stream)
{
    const uint8_t *data = stream->data;
    const size_t size = stream->size;
    if (!size)
        return;
    if (stream->at_end)
        find_small_firmware(probe, data, size);
    if (has_legal_chroma(data, size))
        probe->pictures = vpvr_hm12_guess_height(data, size, -1);
}

/* Returns how many bytes of the window were searched. */
static size_t find_images(struct probe *probe, const struct vpvr_input_stream *stream)
{
    size_t searched = 0;
    struct vpvr_firmware_image found;
    while (probe->image_count < MAX_IMAGES && vpvr_firmware_next(stream, &searched, &found)) {
        const enum vpvr_firmware_kind unit =
            found.is_decoder ? VPVR_FIRMWARE_DECODER : VPVR_FIRMWARE_ENCODER;
        probe->images[probe->image_count++] = (struct image){
            .unit = unit,
            .offset = stream->offset + found.offset,
            .size = found.length,
            .cut = !found.is_whole,
            .stand_in = is_stand_in(unit, stream->data + found.offset, found.length),
        };
    }
    return probe->image_count < MAX_IMAGES ? searched : stream->size;
}

/* Packets without packs are looked for only at the start, since pictures might pass for them. */
static bool has_packets(const struct vpvr_input_stream *stream)
{
    const size_t start = stream->offset ? 0 : VPVR_MIN(stream->size, VPVR_SOURCE_PROBE);
    return vpvr_probe_stream(stream->data, stream->size).has_packs ||
           vpvr_transport_stride(stream->data, start) || vpvr_is_bare_pes(stream->data, start);
}

/* Reads to the end, or to the window in which a recording starts. */
static bool search(struct probe *probe, struct vpvr_input_stream *stream, struct vpvr_error *error)
{
    do {
        if (!vpvr_input_stream_fill(stream, WINDOW, error))
            return false;
        if (!stream->offset)
            probe_start(probe, stream);
        const size_t done = find_images(probe, stream);
        probe->at_recording = !probe->image_count && has_packets(stream);
        if (probe->at_recording)
            return true;
        vpvr_input_stream_skip(stream, done);
    } while (!stream->at_end);
    return true;
}

static void describe_images(const struct probe *probe, uint64_t length, json_object *to)
{
    static const char *const units[VPVR_FIRMWARE_KINDS] = {
        [VPVR_FIRMWARE_ENCODER] = "encoder",
        [VPVR_FIRMWARE_DECODER] = "decoder",
        [VPVR_FIRMWARE_FIRST_PICTURE] = "first-picture",
        [VPVR_FIRMWARE_AUDIO] = "sound",
    };
    vpvr_json_text(to, "kind", probe->images[0].size == length ? "firmware" : "driver");
    json_object *images = vpvr_json_array(to, "images");
    for (size_t i = 0; i < probe->image_count; i++) {
        const struct image *image = &probe->images[i];
        json_object *entry = vpvr_json_object(images, NULL);
        vpvr_json_text(entry, "unit", units[image->unit]);
        vpvr_json_count(entry, "offset", image->offset);
        vpvr_json_count(entry, "bytes", image->size);
        vpvr_json_flag(entry, "cut", image->cut);
        vpvr_json_flag(entry, "stand_in", image->stand_in);
    }
}

static bool is_height(enum vpvr_hm12_guess guess)
{
    return guess == VPVR_HM12_480 || guess == VPVR_HM12_576;
}

/* The content was judged earlier, because a pipe's start is gone once its length is known. */
static bool describe_hm12(enum vpvr_hm12_guess by_content, uint64_t length, json_object *to)
{
    const enum vpvr_hm12_guess by_length = vpvr_hm12_guess_height(NULL, 0, (int64_t)length);
    if (by_content == VPVR_HM12_NOT && by_length == VPVR_HM12_NOT)
        return false;
    const enum vpvr_hm12_guess guess = is_height(by_length) ? by_length : by_content;
    const int32_t height = is_height(guess) ? (int32_t)guess : VPVR_HM12_480;
    const size_t frame = vpvr_hm12_frame_size(VPVR_HM12_WIDTH, height);
    const uint64_t rest = length % frame;
    vpvr_json_text(to, "kind", "hm12");
    vpvr_json_count(to, "width", VPVR_HM12_WIDTH);
    vpvr_json_count(to, "height", (uint64_t)height);
    vpvr_json_flag(to, "ambiguous",
                   !is_height(guess) || (by_content != guess && by_content != VPVR_HM12_AMBIGUOUS));
    vpvr_json_count(to, "frames", length / frame);
    vpvr_json_count(to, "damage_count", rest != 0);
    json_object *damage = vpvr_json_array(to, "damage");
    if (rest) {
        json_object *entry = vpvr_json_object(damage, NULL);
        vpvr_json_count(entry, "offset", length - rest);
        vpvr_json_text(entry, "text", "the last frame is cut short");
    }
    return true;
}

static bool describe(struct vpvr_input_stream *stream, json_object *to, struct vpvr_error *error)
{
    if (!vpvr_input_stream_fill(stream, VPVR_VBI_FILE_WINDOW, error))
        return false;
    if (vpvr_is_vbi_file(stream))
        return vpvr_describe_vbi_file(stream, to, error);
    struct probe probe = {0};
    if (!search(&probe, stream, error))
        return false;
    if (probe.at_recording)
        return vpvr_scan_recording(stream, to, error);
    if (probe.image_count)
        describe_images(&probe, stream->offset, to);
    else if (!describe_hm12(probe.pictures, stream->offset, to))
        vpvr_json_text(to, "kind", "unknown");
    vpvr_json_count(to, "bytes", stream->offset);
    return true;
}

char *vpvr_describe_file(const char *path, struct vpvr_error *error)
{
    struct vpvr_input_stream stream;
    if (!vpvr_input_stream_open(&stream, path, error))
        return NULL;
    json_object *description = vpvr_json_new();
    char *text = describe(&stream, description, error) ? vpvr_json_print(description) : NULL;
    json_object_put(description);
    vpvr_input_stream_close(&stream);
    return text;
}
