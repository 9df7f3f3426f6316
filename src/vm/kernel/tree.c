/* SPDX-License-Identifier: MIT */
#include "vm/kernel/tree.h"

#include <fts.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/files.h"
#include "vm/kernel/image.h"
#include "vm/kernel/installed.h"
#include "vm/kernel/module_file.h"

#define BUILT_IMAGE "arch/x86/boot/bzImage"

/* The order in which distributions have depmod search. `path` starts below RELEASE. */
static int search_rank(const char *path)
{
    if (vpvr_after(path, "/updates/"))
        return 0;
    if (vpvr_after(path, "/extra/") || vpvr_after(path, "/extramodules/"))
        return 1;
    return vpvr_after(path, "/weak-updates/") ? 3 : 2;
}

/* Shorter paths come first, as a build tree may also hold packaged copies, which lie deeper. */
static int compare_modules(const void *one, const void *other, void *directory)
{
    const char *a = *(char *const *)one + strlen(directory);
    const char *b = *(char *const *)other + strlen(directory);
    if (search_rank(a) != search_rank(b))
        return search_rank(a) - search_rank(b);
    return strlen(a) != strlen(b) ? (int)strlen(a) - (int)strlen(b) : strcmp(a, b);
}

static void list_modules(char *directory, struct vpvr_string_list *modules)
{
    char *roots[] = {directory, NULL};
    FTS *walk = fts_open(roots, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR | FTS_NOSTAT, NULL);
    if (!walk)
        return;
    for (FTSENT *entry; (entry = fts_read(walk));) {
        if (entry->fts_level == 0)
            continue;
        /* depmod does not enter these two either. */
        if (entry->fts_name[0] == '.' || strcmp(entry->fts_name, "build") == 0 ||
            strcmp(entry->fts_name, "source") == 0)
            fts_set(walk, entry, FTS_SKIP);
        else if (vpvr_is_module_file(entry->fts_name))
            vpvr_list_add(modules, "%s", entry->fts_path);
    }
    fts_close(walk);
    if (modules->count > 0)
        qsort_r(modules->items, modules->count, sizeof *modules->items, compare_modules, directory);
}

/* A line of modules.order ends in .ko up to Linux 6.1, and in .o since. */
static void add_ordered(struct vpvr_kernel_tree *tree, const char *line)
{
    static const char *const compressions[] = {"", ".xz", ".zst", ".gz"};
    const char *file = basename(line);
    const int stem = (int)(file - line + strcspn(file, "."));
    char *plain = vpvr_format("%s/%.*s.ko", tree->module_directory, stem, line);
    char *found = NULL;
    for (size_t i = 0; !found && i < VPVR_COUNT(compressions); i++)
        found = vpvr_existing_path("%s%s", plain, compressions[i]);
    vpvr_list_add(&tree->modules, "%s", found ? found : plain);
    free(found);
    free(plain);
}

static void scan_build_tree(struct vpvr_kernel_tree *tree)
{
    struct vpvr_string_list order = {0}, present = {0};
    vpvr_read_lines_from(tree->module_directory, ".config", &tree->configuration);
    const bool has_order = vpvr_read_lines_from(tree->module_directory, "modules.order", &order);
    for (size_t i = 0; i < order.count; i++)
        add_ordered(tree, order.items[i]);

    /* `make path/to/one.ko` removes modules.order, and leaves a tree that works. */
    list_modules(tree->module_directory, &present);
    for (size_t i = 0; i < present.count; i++) {
        const char *path = present.items[i];
        if (!has_order && !vpvr_find_module(&tree->built_in, path))
            vpvr_list_add(&tree->modules, "%s", path);
        else if (!vpvr_list_has(&tree->modules, path))
            vpvr_list_add(&tree->leftovers, "%s", path);
    }
    tree->lacks_order = !has_order && tree->modules.count > 0;
    vpvr_list_free(&order);
    vpvr_list_free(&present);
}

static void scan_installed(struct vpvr_kernel_tree *tree, const char *root)
{
    char *boot = vpvr_parent_directory(tree->image);
    char *name = vpvr_format("config-%s", tree->release);
    char *root_boot = vpvr_format("%s/boot", root);
    if (!vpvr_read_lines_from(boot, name, &tree->configuration) &&
        !vpvr_read_lines_from(tree->module_directory, "config", &tree->configuration))
        vpvr_read_lines_from(root_boot, name, &tree->configuration);
    list_modules(tree->module_directory, &tree->modules);
    free(boot);
    free(name);
    free(root_boot);
}

bool vpvr_kernel_tree_scan(struct vpvr_kernel_tree *tree, const char *directory, const char *name,
                           struct vpvr_error *error)
{
    struct vpvr_installed_kernel installed;
    tree->image = vpvr_existing_path("%s/" BUILT_IMAGE, directory);
    if (tree->image) {
        tree->is_build_tree = true;
        tree->module_directory = vpvr_format("%s", directory);
    } else if (vpvr_find_installed_kernel(directory, &installed)) {
        tree->image = installed.image;
        tree->module_directory = installed.module_directory;
    } else {
        return vpvr_fail(
            error,
            "%s holds no kernel: no boot/vmlinuz-*, usr/lib/modules/*/vmlinuz or " BUILT_IMAGE,
            name);
    }
    tree->release = vpvr_kernel_image_release(tree->image, error);
    if (!tree->release)
        return false;
    vpvr_read_lines_from(tree->module_directory, "modules.builtin", &tree->built_in);
    if (tree->is_build_tree)
        scan_build_tree(tree);
    else
        scan_installed(tree, directory);
    return true;
}

void vpvr_kernel_tree_free(struct vpvr_kernel_tree *tree)
{
    free(tree->image);
    free(tree->release);
    free(tree->module_directory);
    vpvr_list_free(&tree->modules);
    vpvr_list_free(&tree->leftovers);
    vpvr_list_free(&tree->built_in);
    vpvr_list_free(&tree->configuration);
    *tree = (struct vpvr_kernel_tree){0};
}
