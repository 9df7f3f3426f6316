#include "vm/kernel/image.h"

#include <elf.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "base/error.h"
#include "base/output_file.h"
#include "vm/files.h"
#include "vm/process.h"
#include "vm/string_list.h"

/* From the x86 boot protocol. */
#define SECTOR 0x200u
#define SETUP_SECTORS 0x1f1
#define HEADER_MAGIC 0x202
#define VERSION_POINTER 0x20e
#define PAYLOAD_OFFSET 0x248
#define PAYLOAD_LENGTH 0x24c
#define HEADER_END 0x250
#define RELEASE_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-+_~"

/* The ELF note that names a PVH entry point: its type, and the name of its owner. */
static const char pvh_note[] = "\x12\0\0\0Xen";

static const struct compression {
    const char *magic;
    const char *command;
    size_t size_suffix; /* bytes that a kernel's build adds after the stream */
} compressions[] = {
    {"\xfd\x37\x7a\x58\x5a", "xz -dc", 4},
    {"\x28\xb5\x2f\xfd", "zstd -dc", 4},
    {"\x1f\x8b", "gzip -dc", 0},
};

static const struct compression *compression_of(const uint8_t *data, size_t length)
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
    const struct compression *compression =
        compression_of(contents->data + start, contents->length - start);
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

static bool read_image(const char *path, struct vpvr_buffer *image, struct vpvr_error *error)
{
    if (!vpvr_read_file(path, image, error))
        return false;
    return (image->length >= HEADER_END && memcmp(image->data + HEADER_MAGIC, "HdrS", 4) == 0) ||
           vpvr_fail(error, "%s is not an x86 Linux kernel", path);
}

char *vpvr_kernel_image_release(const char *path, struct vpvr_error *error)
{
    struct vpvr_buffer image = {0};
    char *release = NULL;
    if (read_image(path, &image, error)) {
        const size_t offset =
            SECTOR + vpvr_bits(vpvr_get_le32(image.data + VERSION_POINTER), 0, 16);
        const char *text = vpvr_buffer_text(&image) + VPVR_MIN(offset, image.length);
        if (*text >= '1' && *text <= '9')
            release = vpvr_format("%.*s", (int)strspn(text, RELEASE_CHARACTERS), text);
        else
            vpvr_error_set(error, "%s does not state its version", path);
    }
    vpvr_buffer_free(&image);
    return release;
}

static bool extract_payload(const struct vpvr_buffer *image, const char *scratch, int cancel,
                            struct vpvr_buffer *payload)
{
    const uint64_t offset = (image->data[SETUP_SECTORS] + UINT64_C(1)) * SECTOR +
                            vpvr_get_le32(image->data + PAYLOAD_OFFSET);
    const size_t length = vpvr_get_le32(image->data + PAYLOAD_LENGTH);
    const struct compression *compression =
        holds(image, offset, length) ? compression_of(image->data + offset, length) : NULL;
    if (!compression)
        return false;
    char *path = vpvr_format("%s/payload", scratch);
    const bool extracted =
        vpvr_write_file(path, image->data + offset, length - compression->size_suffix, NULL) &&
        vpvr_read_decompressed(path, cancel, payload, NULL);
    free(path);
    return extracted;
}

/*
 * An emulated processor takes seconds to decompress a kernel. One with a PVH entry point can be
 * decompressed here once, and booted as the ELF file that it then is.
 */
bool vpvr_kernel_image_load(const char *path, const char *scratch, int cancel,
                            struct vpvr_buffer *image, struct vpvr_error *error)
{
    if (!read_image(path, image, error))
        return false;
    struct vpvr_buffer payload = {0};
    size_t length = 0;
    const uint8_t *notes = extract_payload(image, scratch, cancel, &payload)
                               ? vpvr_elf_section(&payload, ".notes", &length)
                               : NULL;
    if (notes && memmem(notes, length, pvh_note, sizeof pvh_note)) {
        vpvr_buffer_free(image);
        *image = payload;
    } else {
        vpvr_buffer_free(&payload);
    }
    return true;
}
