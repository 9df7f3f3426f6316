/* SPDX-License-Identifier: MIT */
#include "vm/kernel/module_file.h"

#include "vm/kernel/elf.h"

bool vpvr_is_module_file(const char *path)
{
    static const char *const endings[] = {".ko", ".ko.xz", ".ko.zst", ".ko.gz"};
    const char *ending = strchr(basename(path), '.');
    for (size_t i = 0; ending && i < VPVR_COUNT(endings); i++)
        if (strcmp(ending, endings[i]) == 0)
            return true;
    return false;
}

bool vpvr_same_module(const char *one, const char *other)
{
    one = basename(one);
    other = basename(other);
    const size_t length = strcspn(one, ".");
    if (length != strcspn(other, "."))
        return false;
    for (size_t i = 0; i < length; i++)
        if ((one[i] == '-' ? '_' : one[i]) != (other[i] == '-' ? '_' : other[i]))
            return false;
    return true;
}

const char *vpvr_find_module(const struct vpvr_string_list *paths, const char *name)
{
    for (size_t i = 0; i < paths->count; i++)
        if (vpvr_same_module(paths->items[i], name))
            return paths->items[i];
    return NULL;
}

/* The section is a row of strings of the form KEY=VALUE. */
const char *vpvr_modinfo(const struct vpvr_buffer *module, const char *key)
{
    const size_t key_length = strlen(key);
    size_t size;
    const char *strings = (const char *)vpvr_elf_section(module, ".modinfo", &size);
    for (size_t at = 0, length; strings && at < size; at += length + 1) {
        length = strnlen(strings + at, size - at);
        if (at + length < size && strncmp(strings + at, key, key_length) == 0 &&
            strings[at + key_length] == '=')
            return strings + at + key_length + 1;
    }
    return NULL;
}
