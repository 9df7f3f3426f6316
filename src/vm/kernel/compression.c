/* SPDX-License-Identifier: MIT */
#include "vm/kernel/compression.h"

#include "base/files.h"
#include "base/string_list.h"
#include "vm/process.h"

static const struct vpvr_compression compressions[] = {
    {"\xfd\x37\x7a\x58\x5a", "xz -dc --", 4},
    {"\x28\xb5\x2f\xfd", "zstd -dcf --", 4},
    {"\x1f\x8b", "gzip -dc --", 0},
};

const struct vpvr_compression *vpvr_compression_of(const uint8_t *data, size_t length)
{
    for (size_t i = 0; i < VPVR_COUNT(compressions); i++) {
        const char *magic = compressions[i].magic;
        if (length >= strlen(magic) && memcmp(data, magic, strlen(magic)) == 0)
            return &compressions[i];
    }
    return NULL;
}

bool vpvr_read_decompressed(const char *path, int cancel, struct vpvr_buffer *contents,
                            struct vpvr_error *error)
{
    const size_t start = contents->length;
    if (!vpvr_read_file(path, contents, error))
        return false;
    const struct vpvr_compression *compression =
        vpvr_compression_of(contents->data + start, contents->length - start);
    if (!compression)
        return true;
    contents->length = start;
    struct vpvr_string_list line = {0};
    vpvr_list_add_words(&line, compression->command);
    vpvr_list_add(&line, "%s", path);
    const bool decompressed = vpvr_run_tool(line.items, NULL, cancel, contents, error);
    vpvr_list_free(&line);
    return decompressed;
}
