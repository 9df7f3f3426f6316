/* SPDX-License-Identifier: MIT */
#include "vm/kernel/archive.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/files.h"
#include "base/hash.h"
#include "base/output_file.h"
#include "vm/guest/protocol.h"
#include "vm/kernel/cpio.h"
#include "vm/kernel/module_file.h"
#include "vm/process.h"

static bool write_into(const char *directory, const char *name, const struct vpvr_buffer *contents,
                       struct vpvr_error *error)
{
    char *path = vpvr_format("%s/%s", directory, name);
    const bool written = vpvr_write_file(path, contents->data, contents->length, error);
    free(path);
    return written;
}

static bool run_depmod(const struct vpvr_kernel_entry *entry, const struct vpvr_modules *modules,
                       const char *root, const char *directory, struct vpvr_error *error)
{
    struct vpvr_buffer built_in = {0};
    struct vpvr_string_list line = {0};
    vpvr_read_from(entry->cache->entry, VPVR_CACHE_BUILT_IN, &built_in);
    bool ok = vpvr_make_directory(directory, error) &&
              write_into(directory, "modules.builtin", &built_in, error);
    for (size_t i = 0; ok && i < modules->count; i++)
        ok = write_into(directory, modules->items[i].file, &modules->items[i].contents, error);
    vpvr_list_add_words(&line, "depmod -b");
    vpvr_list_add(&line, "%s", root);
    vpvr_list_add(&line, "%s", entry->release);
    ok = ok && vpvr_run_tool(line.items, NULL, entry->source->request->cancel, NULL, error);
    vpvr_list_free(&line);
    vpvr_buffer_free(&built_in);
    return ok;
}

/* Appends depmod's files, as members of a cpio archive. */
static bool make_index(const struct vpvr_kernel_entry *entry, const struct vpvr_modules *modules,
                       struct vpvr_buffer *index, struct vpvr_error *error)
{
    if (entry->cache->lock < 0)
        return vpvr_fail(error, "the modules' index is not in the cache");
    char *root = vpvr_format("%s/depmod", entry->cache->scratch);
    char *directory = vpvr_format("%s/lib/modules/%s", root, entry->release);
    struct vpvr_string_list paths = {0};
    bool made = run_depmod(entry, modules, root, directory, error);
    vpvr_list_directory(directory, &paths);
    for (size_t i = 0; made && i < paths.count; i++) {
        if (vpvr_is_module_file(paths.items[i]))
            continue;
        struct vpvr_buffer contents = {0};
        made = vpvr_read_file(paths.items[i], &contents, error);
        vpvr_cpio_file(index, paths.items[i] + strlen(root), contents.data, contents.length);
        vpvr_buffer_free(&contents);
    }
    vpvr_remove_tree(root);
    vpvr_list_free(&paths);
    free(directory);
    free(root);
    return made;
}

static bool add_index(const struct vpvr_kernel_entry *entry, const struct vpvr_modules *modules,
                      struct vpvr_buffer *archive, struct vpvr_error *error)
{
    /* A host without depmod has no modprobe to read the index, and the boot does not need it. */
    char *depmod = vpvr_find_program("depmod");
    if (!depmod)
        return true;
    free(depmod);

    uint64_t hash = 0;
    for (size_t i = 0; i < modules->count; i++) {
        /* The user's modules change from run to run, so their index is not kept. */
        if (modules->items[i].given)
            return make_index(entry, modules, archive, error);
        hash = vpvr_hash(hash, modules->items[i].file);
    }
    char *name = vpvr_format(VPVR_CACHE_MODULES "/index-%016" PRIx64, hash);
    const size_t start = archive->length;
    bool added = vpvr_read_from(entry->cache->entry, name, archive);
    if (!added) {
        archive->length = start;
        added = make_index(entry, modules, archive, error) &&
                vpvr_cache_store(entry->cache, name, archive->data + start, archive->length - start,
                                 error);
    }
    free(name);
    return added;
}

bool vpvr_archive_modules(const struct vpvr_kernel_entry *entry, const struct vpvr_modules *modules,
                          struct vpvr_buffer *archive, struct vpvr_error *error)
{
    char *directory = vpvr_format("/lib/modules/%s", entry->release);
    struct vpvr_string_list at_boot = {0};
    vpvr_cpio_directory(archive, "/lib");
    vpvr_cpio_directory(archive, "/lib/modules");
    vpvr_cpio_directory(archive, directory);
    for (size_t i = 0; i < modules->count; i++) {
        const struct vpvr_module *module = &modules->items[i];
        char *path = vpvr_format("%s/%s", directory, module->file);
        vpvr_cpio_file(archive, path, module->contents.data, module->contents.length);
        if (i < modules->at_boot)
            vpvr_list_add(&at_boot, "%s", path);
        free(path);
    }
    vpvr_cpio_directory(archive, VPVR_GUEST_FILES);
    vpvr_cpio_list(archive, VPVR_GUEST_MODULES, at_boot.items);
    const bool indexed = add_index(entry, modules, archive, error);
    vpvr_cpio_end(archive);
    vpvr_list_free(&at_boot);
    free(directory);
    return indexed;
}
