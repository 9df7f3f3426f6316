/* SPDX-License-Identifier: MIT */
/* vpvr info: prints the library's description of a file, as it is or as text. */
#include <inttypes.h>
#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <vpvr/info.h>

#include "base/error.h"
#include "cli/commands.h"
#include "cli/common/options.h"
#include "cli/info.h"

/* A member's value as it is printed: "MPEG-2" for "mpeg2". */
static const char *display_name(json_object *object, const char *key)
{
    static const char *const words[][2] = {
        {"mpeg1", "MPEG-1"},
        {"mpeg2", "MPEG-2"},
        {"mpeg", "MPEG"},
        {"ac3", "AC-3"},
        {"dts", "DTS"},
        {"lpcm", "LPCM"},
        {"dvd", "DVD"},
        {"ntsc", "NTSC"},
        {"pal", "PAL"},
        {"square", "square pixels"},
        {"joint", "joint stereo"},
        {"dual", "dual channel"},
        {"top-first", "interlaced, top field first"},
        {"bottom-first", "interlaced, bottom field first"},
        {"first-picture", "first picture (a word-swapped program stream)"},
    };
    for (size_t i = 0; i < VPVR_COUNT(words); i++)
        if (is(object, key, words[i][0]))
            return words[i][1];
    return text(object, key);
}

static void print_word(json_object *object, const char *key)
{
    if (member(object, key))
        printf(", %s", display_name(object, key));
}

static uint64_t kilobits(json_object *object, const char *key)
{
    return (count(object, key) + 500) / 1000;
}

static void print_video(json_object *video)
{
    printf(", %sx%s, %g frames/s", text(video, "width"), text(video, "height"),
           json_object_get_double(member(video, "frame_rate")));
    print_word(video, "standard");
    print_word(video, "aspect");
    print_word(video, "scan");
    if (!count(video, "pictures"))
        return;
    printf("\n    %s picture%s, %" PRIu64 " kb/s", text(video, "pictures"),
           plural(count(video, "pictures")), kilobits(video, "bit_rate"));
    if (member(video, "peak_bit_rate"))
        printf(" (peak %" PRIu64 ")", kilobits(video, "peak_bit_rate"));
    printf(", %s GOPs of %s, %s B frame%s", count(video, "closed_gop") ? "closed" : "open",
           text(video, "gop"), text(video, "b_frames"), plural(count(video, "b_frames")));
}

static void print_audio(json_object *audio)
{
    if (member(audio, "layer"))
        printf(", layer %s", text(audio, "layer"));
    printf(", %s Hz, %" PRIu64 " kb/s", text(audio, "sample_rate"), kilobits(audio, "bit_rate"));
    if (member(audio, "mode"))
        print_word(audio, "mode");
    else
        printf(", %s channel%s", text(audio, "channels"), plural(count(audio, "channels")));
}

static void print_stream(json_object *stream)
{
    printf("Stream 0x%02" PRIx64, count(stream, "id"));
    if (member(stream, "sub_id"))
        printf("/0x%02" PRIx64, count(stream, "sub_id"));
    if (member(stream, "pid"))
        printf(", PID 0x%04" PRIx64, count(stream, "pid"));
    printf(": %s%s%s", display_name(stream, "codec"), member(stream, "codec") ? " " : "",
           text(stream, "type"));
    if (member(stream, "width"))
        print_video(stream);
    else if (member(stream, "sample_rate"))
        print_audio(stream);
    else
        printf(", %s bytes", text(stream, "bytes"));
    if (count(stream, "changes"))
        printf("\n    The format changes %s time%s; this is the first", text(stream, "changes"),
               plural(count(stream, "changes")));
    putchar('\n');
}

static void print_each(json_object *array, void (*print)(json_object *element))
{
    for (size_t i = 0; i < json_object_array_length(array); i++)
        print(json_object_array_get_idx(array, i));
}

static void print_damage(json_object *damage)
{
    printf("    At offset %s: %s\n", text(damage, "offset"), text(damage, "text"));
}

static void print_recording(json_object *info)
{
    if (member(info, "packs"))
        printf("Recording: %s program stream", display_name(info, "packs"));
    else
        printf("Recording: MPEG %s",
               is(info, "kind", "pes") ? "PES packets, with no packs" : "transport stream");
    printf(", %s bytes", text(info, "bytes"));
    if (count(info, "navigation_packs"))
        printf(", with DVD navigation packs");
    const uint64_t ms = (uint64_t)(json_object_get_double(member(info, "seconds")) * 1000 + 0.5);
    printf("\nLength: %" PRIu64 ":%02" PRIu64 ":%02" PRIu64 ".%03" PRIu64, ms / 3600000,
           ms / 60000 % 60, ms / 1000 % 60, ms % 1000);
    if (count(info, "parts") > 1)
        printf(", joined from %s parts", text(info, "parts"));
    putchar('\n');
    print_each(member(info, "streams"), print_stream);
    cli_print_vbi(member(info, "vbi"));

    const uint64_t places = count(info, "damage_count");
    const size_t listed = json_object_array_length(member(info, "damage"));
    if (places)
        printf("Damage: %" PRIu64 " place%s\n", places, plural(places));
    else
        puts("Damage: none found");
    print_each(member(info, "damage"), print_damage);
    if (places > listed)
        printf("    And %" PRIu64 " more\n", places - listed);
}

static void print_hm12(json_object *info)
{
    printf("HM12 pictures: %sx%s, %s whole frame%s, %s bytes\n", text(info, "width"),
           text(info, "height"), text(info, "frames"), plural(count(info, "frames")),
           text(info, "bytes"));
    if (count(info, "ambiguous"))
        puts("The height is a guess: neither the length nor the content settles it");
    print_each(member(info, "damage"), print_damage);
}

static void print_image(json_object *image)
{
    printf("    At offset %s: %s, %s bytes%s%s\n", text(image, "offset"),
           display_name(image, "unit"), text(image, "bytes"),
           count(image, "cut") ? ", cut short" : "",
           count(image, "stand_in") ? ", vpvr's stand-in" : "");
}

static void print_info(json_object *info)
{
    if (member(info, "streams")) {
        print_recording(info);
    } else if (is(info, "kind", "hm12")) {
        print_hm12(info);
    } else if (is(info, "kind", "t42") || is(info, "kind", "scc")) {
        cli_print_vbi_file(info);
        print_each(member(info, "damage"), print_damage);
    } else if (member(info, "images")) {
        printf("%s: %s bytes\n",
               is(info, "kind", "firmware") ? "Firmware" : "File with firmware in it",
               text(info, "bytes"));
        print_each(member(info, "images"), print_image);
    } else {
        printf("Kind unknown: %s bytes\n", text(info, "bytes"));
    }
}

int cli_info(int argc, char **argv)
{
    const char *json = NULL;
    const struct cli_option options[] = {
        {"json", NULL, "print one JSON object instead of text", &json, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "info",
        .usage = "FILE [--json]",
        .about = "Says what a file is: a recording, HM12 pictures or firmware. For a recording it\n"
                 "gives the streams, length, VBI services and damage. - is standard input.",
        .example = "vpvr info out.mpg",
        .options = options,
        .min_operands = 1,
        .max_operands = 1,
    };
    const char *path = cli_parse(&syntax, argc, argv).values[0];

    struct vpvr_error error;
    char *description = vpvr_describe_file(path, &error);
    if (!description)
        return cli_report(&error);
    json_object *info = json_tokener_parse(description);
    if (!info)
        vpvr_out_of_memory();
    if (json)
        puts(description);
    else
        print_info(info);
    const bool unknown = is(info, "kind", "unknown");
    if (unknown)
        cli_say("%s is %s", strcmp(path, "-") == 0 ? "standard input" : path,
                count(info, "bytes") ? "not a recording, HM12 or firmware" : "empty");
    json_object_put(info);
    free(description);
    return unknown ? CLI_FAILED : CLI_DONE;
}
