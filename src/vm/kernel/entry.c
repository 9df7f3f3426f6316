/* SPDX-License-Identifier: MIT */
#include "vm/kernel/entry.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "vm/kernel/compression.h"
#include "vm/kernel/image.h"
#include "vm/kernel/module_file.h"

static bool store_lines(const struct vpvr_cache *cache, const char *name,
                        const struct vpvr_string_list *lines, struct vpvr_error *error)
{
    struct vpvr_buffer text = {0};
    for (size_t i = 0; i < lines->count; i++) {
        vpvr_buffer_append(&text, lines->items[i], strlen(lines->items[i]));
        vpvr_buffer_append(&text, "\n", 1);
    }
    const bool stored = vpvr_cache_store(cache, name, text.data, text.length, error);
    vpvr_buffer_free(&text);
    return stored;
}

static bool store_lists(const struct vpvr_cache *cache, const struct vpvr_kernel_tree *tree,
                        struct vpvr_error *error)
{
    struct vpvr_string_list available = {0};
    for (size_t i = 0; i < tree->modules.count; i++) {
        const char *file = basename(tree->modules.items[i]);
        vpvr_list_add(&available, "%.*s.ko", (int)strcspn(file, "."), file);
    }
    const bool stored = store_lines(cache, VPVR_CACHE_AVAILABLE, &available, error) &&
                        store_lines(cache, VPVR_CACHE_BUILT_IN, &tree->built_in, error) &&
                        store_lines(cache, VPVR_CACHE_CONFIGURATION, &tree->configuration, error);
    vpvr_list_free(&available);
    return stored;
}

bool vpvr_kernel_entry_fill(const struct vpvr_kernel_entry *entry, struct vpvr_error *error)
{
    const struct vpvr_cache *cache = entry->cache;
    const struct vpvr_kernel_tree *tree = &entry->source->tree;
    const int cancel = entry->source->request->cancel;
    struct vpvr_buffer image = {0};
    char *vermagic = NULL;
    vpvr_cache_discard(cache);
    const bool filled =
        vpvr_kernel_source_unpack(entry->source, cache, error) &&
        vpvr_kernel_image_load(tree->image, tree->release, cache->scratch, cancel, &image,
                               &vermagic, error) &&
        /* An interrupted decompression leaves a usable image, but not one to keep. */
        (poll(&(struct pollfd){cancel, POLLIN, 0}, 1, 0) <= 0 || vpvr_fail(error, "interrupted")) &&
        store_lists(cache, tree, error) &&
        vpvr_cache_store(cache, VPVR_CACHE_VERMAGIC, vermagic, strlen(vermagic), error) &&
        vpvr_cache_store(cache, VPVR_CACHE_IMAGE, image.data, image.length, error);
    if (!filled)
        vpvr_cache_discard(cache);
    vpvr_buffer_free(&image);
    free(vermagic);
    return filled;
}

bool vpvr_kernel_entry_load(struct vpvr_kernel_entry *entry, struct vpvr_error *error)
{
    const char *directory = entry->cache->entry;
    struct vpvr_buffer vermagic = {0};
    char *image = vpvr_format("%s/" VPVR_CACHE_IMAGE, directory);
    vpvr_kernel_entry_unload(entry);
    entry->image = open(image, O_RDONLY | O_CLOEXEC);
    const bool loaded =
        (entry->image >= 0 && vpvr_read_from(directory, VPVR_CACHE_VERMAGIC, &vermagic) &&
         vpvr_read_lines_from(directory, VPVR_CACHE_AVAILABLE, &entry->available) &&
         vpvr_read_lines_from(directory, VPVR_CACHE_BUILT_IN, &entry->built_in) &&
         vpvr_read_lines_from(directory, VPVR_CACHE_CONFIGURATION, &entry->configuration)) ||
        vpvr_fail(error, "cannot read %s: %s", directory, strerror(errno));
    entry->vermagic = vpvr_format("%s", vpvr_buffer_text(&vermagic));
    entry->release = vpvr_format("%.*s", (int)strcspn(entry->vermagic, " "), entry->vermagic);
    vpvr_buffer_free(&vermagic);
    free(image);
    return loaded;
}

static bool read_from_source(const struct vpvr_kernel_entry *entry, const char *file,
                             struct vpvr_buffer *contents, struct vpvr_error *error)
{
    struct vpvr_kernel_source *source = entry->source;
    if (entry->cache->lock < 0)
        return vpvr_fail(error, "%s is not in the cache", file);
    if (!vpvr_kernel_source_unpack(source, entry->cache, error))
        return false;
    const char *path = vpvr_find_module(&source->tree.modules, file);
    if (!path)
        return vpvr_fail(error, "%s no longer holds %s", source->name, file);
    if (source->tree.is_build_tree && access(path, F_OK) != 0)
        return vpvr_fail(error, "%s is in modules.order but has not been built; run make", path);
    return vpvr_read_decompressed(path, source->request->cancel, contents, error) &&
           (vpvr_modinfo(contents, "vermagic") ||
            vpvr_fail(error, "%s in %s is not a kernel module", basename(path), source->name));
}

bool vpvr_kernel_entry_module(const struct vpvr_kernel_entry *entry, const char *file,
                              struct vpvr_buffer *contents, struct vpvr_error *error)
{
    char *name = vpvr_format(VPVR_CACHE_MODULES "/%s", file);
    bool found =
        vpvr_read_from(entry->cache->entry, name, contents) && vpvr_modinfo(contents, "vermagic");
    if (!found) {
        contents->length = 0;
        found = read_from_source(entry, file, contents, error) &&
                vpvr_cache_store(entry->cache, name, contents->data, contents->length, error);
    }
    free(name);
    return found;
}

void vpvr_kernel_entry_unload(struct vpvr_kernel_entry *entry)
{
    vpvr_close(&entry->image);
    free(entry->release);
    free(entry->vermagic);
    entry->release = entry->vermagic = NULL;
    vpvr_list_free(&entry->available);
    vpvr_list_free(&entry->built_in);
    vpvr_list_free(&entry->configuration);
}
