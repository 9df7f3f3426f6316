/* SPDX-License-Identifier: MIT */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/files.h"
#include "base/output_file.h"
#include "chip/memory_map.h"
#include "cli/commands.h"
#include "cli/common/options.h"
#include "format/firmware.h"

#define WINDOW ((size_t)4 * VPVR_FIRMWARE_REACH)
#define UNITS 2 /* VPVR_FIRMWARE_ENCODER and VPVR_FIRMWARE_DECODER */

/* The best candidate so far for the encoder's or the decoder's image. */
struct match {
    const char *unit;
    char *path;
    struct vpvr_buffer best; /* the first of the longest */
    uint64_t offset;
    uint64_t whole_copies;
};

static bool write_stand_in(const char *directory, enum vpvr_firmware_kind kind,
                           struct vpvr_error *error)
{
    struct vpvr_buffer image = {0};
    vpvr_firmware_build(kind, &image);
    char *path = vpvr_format("%s/%s", directory, vpvr_firmware_name(kind));
    const bool written = vpvr_write_file(path, image.data, image.length, error);
    if (written)
        printf("%s: %zu bytes\n", path, image.length);
    free(path);
    vpvr_buffer_free(&image);
    return written;
}

static bool make(const char *directory, struct vpvr_error *error)
{
    bool done = vpvr_make_directory(directory, error);
    for (enum vpvr_firmware_kind kind = 0; done && kind < VPVR_FIRMWARE_KINDS; kind++)
        done = write_stand_in(directory, kind, error);
    return done;
}

static void add_match(struct match matches[UNITS], const struct vpvr_input_stream *input,
                      const struct vpvr_firmware_image *image)
{
    struct match *match =
        &matches[image->is_decoder ? VPVR_FIRMWARE_DECODER : VPVR_FIRMWARE_ENCODER];
    match->whole_copies += image->is_whole;
    if (image->length <= match->best.length)
        return;
    match->best.length = 0;
    vpvr_buffer_append(&match->best, input->data + image->offset, image->length);
    match->offset = input->offset + image->offset;
}

static bool search(struct vpvr_input_stream *input, struct match matches[UNITS],
                   struct vpvr_error *error)
{
    do {
        if (!vpvr_input_stream_fill(input, WINDOW, error))
            return false;
        struct vpvr_firmware_image image;
        size_t searched = 0;
        while (vpvr_firmware_next(input, &searched, &image))
            add_match(matches, input, &image);
        vpvr_input_stream_skip(input, searched);
    } while (!input->at_end);
    return true;
}

static bool check_matches(const char *name, const struct match matches[UNITS],
                          struct vpvr_error *error)
{
    for (const struct match *match = matches; match < matches + UNITS; match++)
        if (match->best.length && !match->whole_copies)
            return vpvr_fail(error,
                             "%s: the %s image at offset %" PRIu64
                             " is truncated: %zu of %u bytes; nothing was written",
                             name, match->unit, match->offset, match->best.length, VPVR_IMAGE_SIZE);
    return matches[0].whole_copies || matches[1].whole_copies ||
           vpvr_fail(error,
                     "found no firmware image in %s; if it is an archive or an installer, "
                     "unpack it first",
                     name);
}

static bool write_match(const char *name, const struct match *match, size_t linux_size,
                        struct vpvr_error *error)
{
    if (!match->whole_copies) {
        cli_say("%s has no %s image, so %s was not written", name, match->unit, match->path);
        return true;
    }
    if (!vpvr_write_file(match->path, match->best.data, match->best.length, error))
        return false;
    printf("%s: %zu bytes from offset %" PRIu64 ", ", match->path, match->best.length,
           match->offset);
    if (match->best.length == linux_size)
        puts("the size that Linux loads");
    else
        printf("the documented 256 KiB; Linux wants %zu and will refuse it\n", linux_size);
    if (match->whole_copies > 1)
        cli_say("%s has %" PRIu64 " %s images; took the first of the longest", name,
                match->whole_copies, match->unit);
    return true;
}

static bool extract(const char *path, const char *directory, struct vpvr_error *error)
{
    struct vpvr_input_stream input;
    if (!vpvr_input_stream_open(&input, path, error))
        return false;
    struct match matches[UNITS] = {0};
    struct match *encoder = &matches[VPVR_FIRMWARE_ENCODER],
                 *decoder = &matches[VPVR_FIRMWARE_DECODER];
    encoder->unit = vpvr_unit_name(VPVR_UNIT_ENCODER);
    decoder->unit = vpvr_unit_name(VPVR_UNIT_DECODER);
    for (enum vpvr_firmware_kind kind = 0; kind < UNITS; kind++)
        matches[kind].path = vpvr_format("%s/%s", directory, vpvr_firmware_name(kind));

    const bool done = vpvr_check_distinct(path, encoder->path, error) &&
                      vpvr_check_distinct(path, decoder->path, error) &&
                      search(&input, matches, error) && check_matches(input.name, matches, error) &&
                      vpvr_make_directory(directory, error) &&
                      write_match(input.name, encoder, VPVR_LINUX_ENCODER_IMAGE_SIZE, error) &&
                      write_match(input.name, decoder, VPVR_IMAGE_SIZE, error);
    for (size_t i = 0; i < UNITS; i++) {
        free(matches[i].path);
        vpvr_buffer_free(&matches[i].best);
    }
    vpvr_input_stream_close(&input);
    return done;
}

int cli_firmware(int argc, char **argv)
{
    const struct cli_syntax syntax = {
        .command = "firmware",
        .usage = "make DIR | extract FILE DIR",
        .about = "Writes firmware under the names that Linux's ivtv asks for.\n"
                 "make writes stand-ins, which work with the virtual card only.\n"
                 "extract finds the encoder's and the decoder's image in a Windows driver file.",
        .example = "vpvr firmware make guest/lib/firmware",
        .min_operands = 2,
        .max_operands = 3,
    };
    const struct cli_operands operands = cli_parse(&syntax, argc, argv);
    const bool extracting = cli_choice("firmware", operands.values[0], "make|extract") == 1;
    if (operands.count != (extracting ? 3 : 2))
        cli_wrong_usage("firmware takes %s", syntax.usage);
    struct vpvr_error error;
    const bool done = extracting ? extract(operands.values[1], operands.values[2], &error)
                                 : make(operands.values[1], &error);
    return done ? CLI_DONE : cli_report(&error);
}
