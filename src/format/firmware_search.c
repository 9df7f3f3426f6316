/* SPDX-License-Identifier: MIT */
#include "format/firmware.h"

#include "base/bytes.h"
#include "chip/commands.h"
#include "chip/memory_map.h"

#define SIGNATURE_SIZE 8
#define SIGNATURE_FIRST_BYTE (VPVR_ENCODER_IMAGE_MAGIC & 0xff) /* the decoder's too */
#define MAILBOX_ALIGNMENT 256

_Static_assert(VPVR_LINUX_ENCODER_IMAGE_SIZE + SIGNATURE_SIZE <= VPVR_FIRMWARE_REACH,
               "the reach covers an image and the signature behind it");

static bool has_signature(const uint8_t *data, size_t length)
{
    if (length < SIGNATURE_SIZE || vpvr_get_le32(data + 4) != VPVR_IMAGE_MAGIC_2)
        return false;
    const uint32_t magic = vpvr_get_le32(data);
    return magic == VPVR_ENCODER_IMAGE_MAGIC || magic == VPVR_DECODER_IMAGE_MAGIC;
}

/* `length` if there is none. */
static size_t next_signature(const uint8_t *data, size_t length, size_t from)
{
    for (size_t at = from; at < length; at++) {
        const uint8_t *match = memchr(data + at, SIGNATURE_FIRST_BYTE, length - at);
        if (!match)
            break;
        at = (size_t)(match - data);
        if (has_signature(match, length - at))
            return at;
    }
    return length;
}

static bool has_mailboxes(const uint8_t *image, size_t length)
{
    for (size_t at = 0; at + sizeof vpvr_mailbox_signature <= length; at += MAILBOX_ALIGNMENT)
        if (memcmp(image + at, vpvr_mailbox_signature, sizeof vpvr_mailbox_signature) == 0)
            return true;
    return false;
}

/* Whether the data ends, or another image starts, just `size` bytes on. */
static bool ends_at(const uint8_t *image, size_t rest, size_t size)
{
    return size == rest || (size < rest && has_signature(image + size, rest - size));
}

/*
 * An image ends at the next signature, unless that is a chance match inside it. It is taken for
 * chance if the data ends or a signature stands exactly where a whole image would end, or if the
 * mailbox signature occurs before the match and not after it.
 */
static size_t measure(const uint8_t *image, size_t rest, size_t max_size)
{
    const size_t room = next_signature(image, rest, SIGNATURE_SIZE);
    if (room >= max_size)
        return max_size;
    if (ends_at(image, rest, VPVR_IMAGE_SIZE))
        return VPVR_IMAGE_SIZE;
    if (ends_at(image, rest, max_size))
        return max_size;
    if (room >= VPVR_IMAGE_SIZE)
        return VPVR_IMAGE_SIZE;
    if (rest < VPVR_IMAGE_SIZE || !has_mailboxes(image, room) ||
        has_mailboxes(image + room, rest - room))
        return room;
    return next_signature(image, rest, VPVR_IMAGE_SIZE) >= max_size ? max_size : VPVR_IMAGE_SIZE;
}

bool vpvr_firmware_find(const void *data, size_t length, size_t from,
                        struct vpvr_firmware_image *image)
{
    const size_t offset = next_signature(data, length, from);
    if (offset == length)
        return false;
    const uint8_t *start = (const uint8_t *)data + offset;
    const bool is_decoder = vpvr_get_le32(start) == VPVR_DECODER_IMAGE_MAGIC;
    const size_t size = measure(start, VPVR_MIN(length - offset, VPVR_FIRMWARE_REACH),
                                is_decoder ? VPVR_IMAGE_SIZE : VPVR_LINUX_ENCODER_IMAGE_SIZE);
    *image = (struct vpvr_firmware_image){
        .offset = offset,
        .length = size,
        .is_decoder = is_decoder,
        .is_whole = size >= VPVR_IMAGE_SIZE,
    };
    return true;
}

bool vpvr_firmware_next(const struct vpvr_input_stream *stream, size_t *searched,
                        struct vpvr_firmware_image *image)
{
    /* An image that starts later may reach past this window, so it is left for the next. */
    const size_t limit = stream->at_end ? stream->size : stream->size - VPVR_FIRMWARE_REACH;
    const bool found =
        vpvr_firmware_find(stream->data, stream->size, *searched, image) && image->offset < limit;
    *searched = found ? image->offset + image->length : VPVR_MAX(*searched, limit);
    return found;
}
