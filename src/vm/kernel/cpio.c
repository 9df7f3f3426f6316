/* SPDX-License-Identifier: MIT */
#include "vm/kernel/cpio.h"

#include <stdio.h>
#include <sys/stat.h>

#include "base/util.h"

#define MAGIC "070701"

enum field {
    FIELD_MODE = 1,
    FIELD_LINKS = 4,
    FIELD_FILE_SIZE = 6,
    FIELD_NAME_SIZE = 11,
    FIELDS = 13
};

static void append_padded(struct vpvr_buffer *archive, const void *data, size_t length)
{
    if (length > 0)
        vpvr_buffer_append(archive, data, length);
    vpvr_buffer_fill(archive, 0, vpvr_round_up(archive->length, 4) - archive->length);
}

static void add(struct vpvr_buffer *archive, const char *path, uint32_t mode, const void *data,
                size_t length)
{
    const char *name = path + strspn(path, "/");
    const uint32_t fields[FIELDS] = {
        [FIELD_MODE] = mode,
        [FIELD_LINKS] = 1,
        [FIELD_FILE_SIZE] = (uint32_t)length,
        [FIELD_NAME_SIZE] = (uint32_t)strlen(name) + 1,
    };
    vpvr_buffer_append(archive, MAGIC, strlen(MAGIC));
    for (size_t i = 0; i < FIELDS; i++) {
        char digits[9];
        snprintf(digits, sizeof digits, "%08x", fields[i]);
        vpvr_buffer_append(archive, digits, sizeof digits - 1);
    }
    append_padded(archive, name, fields[FIELD_NAME_SIZE]);
    append_padded(archive, data, length);
}

void vpvr_cpio_directory(struct vpvr_buffer *archive, const char *path)
{
    add(archive, path, S_IFDIR | 0755, NULL, 0);
}

void vpvr_cpio_file(struct vpvr_buffer *archive, const char *path, const void *data, size_t length)
{
    add(archive, path, S_IFREG | 0644, data, length);
}

void vpvr_cpio_program(struct vpvr_buffer *archive, const char *path, const void *data,
                       size_t length)
{
    add(archive, path, S_IFREG | 0755, data, length);
}

void vpvr_cpio_list(struct vpvr_buffer *archive, const char *path, char *const *strings)
{
    struct vpvr_buffer list = {0};
    for (; strings && *strings; strings++)
        vpvr_buffer_append(&list, *strings, strlen(*strings) + 1);
    vpvr_cpio_file(archive, path, list.data, list.length);
    vpvr_buffer_free(&list);
}

void vpvr_cpio_end(struct vpvr_buffer *archive)
{
    add(archive, "TRAILER!!!", 0, NULL, 0);
}
