/* SPDX-License-Identifier: MIT */
#include "vm/kernel/elf.h"

#include <elf.h>

#include "base/util.h"

static bool holds(const struct vpvr_buffer *file, uint64_t offset, uint64_t length)
{
    return offset <= file->length && length <= file->length - offset;
}

static bool read_section_header(const struct vpvr_buffer *file, const Elf64_Ehdr *elf,
                                uint32_t index, Elf64_Shdr *section)
{
    const uint64_t offset = elf->e_shoff + index * sizeof *section;
    if (!holds(file, offset, sizeof *section))
        return false;
    memcpy(section, file->data + offset, sizeof *section);
    return holds(file, section->sh_offset, section->sh_size);
}

const uint8_t *vpvr_elf_section(const struct vpvr_buffer *file, const char *name, size_t *length)
{
    Elf64_Ehdr elf;
    Elf64_Shdr names, section;
    if (!holds(file, 0, sizeof elf) || memcmp(file->data, ELFMAG, SELFMAG) != 0)
        return NULL;
    memcpy(&elf, file->data, sizeof elf);
    if (!read_section_header(file, &elf, elf.e_shstrndx, &names))
        return NULL;
    const size_t name_size = strlen(name) + 1;
    for (uint32_t i = 0; i < elf.e_shnum; i++) {
        if (read_section_header(file, &elf, i, &section) &&
            section.sh_name + name_size <= names.sh_size &&
            memcmp(file->data + names.sh_offset + section.sh_name, name, name_size) == 0) {
            *length = section.sh_size;
            return file->data + section.sh_offset;
        }
    }
    return NULL;
}
