#include "vm/kernel/tree.h"

#include <dirent.h>
#include <fts.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "vm/files.h"
#include "vm/kernel/image.h"

#define IMAGE_PREFIX "vmlinuz"

/* Takes a path to free(), and gives it back if it exists. */
static char *if_present(char *path)
{
    if (access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

static int is_image(const struct dirent *entry)
{
    return strncmp(entry->d_name, IMAGE_PREFIX, strlen(IMAGE_PREFIX)) == 0;
}

static char *newest_installed_image(const char *folder)
{
    char *boot = vpvr_format("%s/boot", folder);
    struct dirent **entries = NULL;
    const int count = scandir(boot, &entries, is_image, versionsort);
    char *image = count > 0 ? vpvr_format("%s/%s", boot, entries[count - 1]->d_name) : NULL;
    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
    free(boot);
    return image;
}

static bool is_module(const char *file)
{
    static const char *const endings[] = {".ko", ".ko.xz", ".ko.zst", ".ko.gz"};
    const char *ending = strchr(file, '.');
    for (size_t i = 0; ending && i < VPVR_COUNT(endings); i++)
        if (strcmp(ending, endings[i]) == 0)
            return true;
    return false;
}

static void list_modules(struct vpvr_kernel_tree *tree)
{
    char *roots[] = {tree->module_folder, NULL};
    FTS *walk = fts_open(roots, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR | FTS_NOSTAT, NULL);
    if (!walk)
        return;
    for (FTSENT *entry; (entry = fts_read(walk));) {
        if (entry->fts_level > 0 && entry->fts_name[0] == '.')
            fts_set(walk, entry, FTS_SKIP);
        else if (is_module(entry->fts_name))
            vpvr_list_add(&tree->modules, "%s", entry->fts_path);
    }
    fts_close(walk);
}

/* Takes a path to free(). */
static void read_if_present(char *path, struct vpvr_buffer *contents)
{
    vpvr_read_file(path, contents, NULL);
    free(path);
}

bool vpvr_kernel_tree_scan(struct vpvr_kernel_tree *tree, const char *folder, const char *name,
                           struct vpvr_error *error)
{
    tree->name = vpvr_format("%s", name);
    tree->image = if_present(vpvr_format("%s/arch/x86/boot/bzImage", folder));
    const bool is_build_tree = tree->image;
    if (!is_build_tree)
        tree->image = newest_installed_image(folder);
    if (!tree->image)
        return vpvr_fail(error, "%s holds no kernel: neither boot/vmlinuz-* nor %s", name,
                         "arch/x86/boot/bzImage");
    tree->release = vpvr_kernel_image_release(tree->image, error);
    if (!tree->release)
        return false;

    if (is_build_tree) {
        tree->module_folder = vpvr_format("%s", folder);
        read_if_present(vpvr_format("%s/.config", folder), &tree->configuration);
    } else {
        tree->module_folder = if_present(vpvr_format("%s/lib/modules/%s", folder, tree->release));
        if (!tree->module_folder)
            tree->module_folder = vpvr_format("%s/usr/lib/modules/%s", folder, tree->release);
        read_if_present(vpvr_format("%s/boot/config-%s", folder, tree->release),
                        &tree->configuration);
    }
    read_if_present(vpvr_format("%s/modules.builtin", tree->module_folder), &tree->built_in);
    list_modules(tree);
    return true;
}

void vpvr_kernel_tree_free(struct vpvr_kernel_tree *tree)
{
    free(tree->name);
    free(tree->image);
    free(tree->release);
    free(tree->module_folder);
    vpvr_list_free(&tree->modules);
    vpvr_buffer_free(&tree->built_in);
    vpvr_buffer_free(&tree->configuration);
}

static bool is_named(const char *file, const char *name)
{
    for (; *name; file++, name++)
        if ((*file == '-' ? '_' : *file) != (*name == '-' ? '_' : *name))
            return false;
    return *file == '.';
}

/* A build tree may also hold a packaged copy of each module, which lies deeper. */
const char *vpvr_kernel_tree_module(const struct vpvr_kernel_tree *tree, const char *name)
{
    const char *found = NULL;
    for (size_t i = 0; i < tree->modules.count; i++) {
        const char *path = tree->modules.items[i];
        if (is_named(basename(path), name) && (!found || strlen(path) < strlen(found)))
            found = path;
    }
    return found;
}

bool vpvr_kernel_tree_built_in(struct vpvr_kernel_tree *tree, const char *name, const char *option)
{
    char *file = vpvr_format("/%s.ko\n", name);
    char *setting = vpvr_format("%s=y\n", option);
    const bool built_in = strstr(vpvr_buffer_text(&tree->built_in), file) ||
                          strstr(vpvr_buffer_text(&tree->configuration), setting);
    free(file);
    free(setting);
    return built_in;
}
