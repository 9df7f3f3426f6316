#include "vm/kernel/modules.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/output_file.h"
#include "vm/files.h"
#include "vm/guest/protocol.h"
#include "vm/kernel/cpio.h"
#include "vm/kernel/image.h"
#include "vm/process.h"

/* In order. ivtv is last, so that it finds the drivers of the card's I2C chips. */
#define LOADED_AT_BOOT                                                                  \
    "virtio_pci virtio_console 9pnet_virtio 9p saa7115 saa7127 msp3400 cx25840 wm8775 " \
    "tuner tuner-simple tda9887 tda8290 ivtv"
#define LEFT_TO_MODPROBE "ivtvfb ivtv-alsa ir-kbd-i2c rc-hauppauge evdev i2c-dev"

static const struct requirement {
    const char *module;
    const char *option;
} requirements[] = {
    {"ivtv", "CONFIG_VIDEO_IVTV"},
    {"firmware_class", "CONFIG_FW_LOADER"}, /* ivtv needs it, but does not select it */
    {"virtio_pci", "CONFIG_VIRTIO_PCI"},
    {"virtio_console", "CONFIG_VIRTIO_CONSOLE"},
    {"9pnet_virtio", "CONFIG_NET_9P_VIRTIO"},
    {"9p", "CONFIG_9P_FS"},
};

struct packer {
    const struct vpvr_kernel_tree *tree;
    int cancel;
    char *guest_folder; /* /lib/modules/RELEASE */
    char *folder;       /* its draft on the host */
    struct vpvr_string_list seen;
    struct vpvr_string_list order; /* the guest's paths, each after those that it needs */
};

static bool check_requirements(struct vpvr_kernel_tree *tree, struct vpvr_error *error)
{
    struct vpvr_buffer lacking = {0};
    for (size_t i = 0; i < VPVR_COUNT(requirements); i++) {
        const struct requirement *needed = &requirements[i];
        if (vpvr_kernel_tree_module(tree, needed->module) ||
            vpvr_kernel_tree_built_in(tree, needed->module, needed->option))
            continue;
        char *item =
            vpvr_format("%s%s (%s)", lacking.length ? ", " : "", needed->module, needed->option);
        vpvr_buffer_append(&lacking, item, strlen(item));
        free(item);
    }
    const bool complete = lacking.length == 0 || vpvr_fail(error, "the kernel in %s lacks %s",
                                                           tree->name, vpvr_buffer_text(&lacking));
    vpvr_buffer_free(&lacking);
    return complete;
}

/* A module describes itself in strings of the form KEY=VALUE. */
static bool list_dependencies(const struct vpvr_buffer *module, struct vpvr_string_list *names)
{
    static const char key[] = "depends=";
    size_t size;
    const char *strings = (const char *)vpvr_elf_section(module, ".modinfo", &size);
    for (size_t at = 0, length; strings && at < size; at += length + 1) {
        length = strnlen(strings + at, size - at);
        if (length < sizeof key || memcmp(strings + at, key, strlen(key)) != 0)
            continue;
        char *value = vpvr_format("%.*s", (int)(length - strlen(key)), strings + at + strlen(key));
        for (char *rest = value, *name; (name = strsep(&rest, ","));)
            vpvr_list_add(names, "%s", name);
        free(value);
    }
    return strings;
}

/* Takes a path to free(). */
static bool write_draft(char *path, const struct vpvr_buffer *contents, struct vpvr_error *error)
{
    const bool written = vpvr_write_file(path, contents->data, contents->length, error);
    free(path);
    return written;
}

/* A module that the kernel does not have is either built in or not essential. */
/* NOLINTNEXTLINE(misc-no-recursion): each module is entered once */
static bool add_module(struct packer *packer, const char *name, struct vpvr_error *error)
{
    const char *path = vpvr_kernel_tree_module(packer->tree, name);
    if (!path || vpvr_list_has(&packer->seen, path))
        return true;
    vpvr_list_add(&packer->seen, "%s", path);

    const char *file = basename(path);
    const int stem = (int)strcspn(file, ".");
    struct vpvr_buffer module = {0};
    struct vpvr_string_list needed = {0};
    bool added = vpvr_read_decompressed(path, packer->cancel, &module, error) &&
                 (list_dependencies(&module, &needed) ||
                  vpvr_fail(error, "%s in %s is not a kernel module", file, packer->tree->name)) &&
                 write_draft(vpvr_format("%s/%.*s.ko", packer->folder, stem, file), &module, error);
    vpvr_buffer_free(&module);
    for (size_t i = 0; added && i < needed.count; i++)
        added = add_module(packer, needed.items[i], error);
    vpvr_list_free(&needed);
    vpvr_list_add(&packer->order, "%s/%.*s.ko", packer->guest_folder, stem, file);
    return added;
}

static bool add_modules(struct packer *packer, const char *words, struct vpvr_error *error)
{
    struct vpvr_string_list names = {0};
    vpvr_list_add_words(&names, words);
    bool added = true;
    for (size_t i = 0; added && i < names.count; i++)
        added = add_module(packer, names.items[i], error);
    vpvr_list_free(&names);
    return added;
}

static bool have_depmod(void)
{
    char *depmod = vpvr_find_program("depmod");
    const bool found = depmod;
    free(depmod);
    return found;
}

/* A host without depmod has no modprobe to read the index, and the boot does not need it. */
static bool make_index(const struct packer *packer, const char *scratch, struct vpvr_error *error)
{
    if (!have_depmod())
        return true;
    struct vpvr_string_list line = {0};
    vpvr_list_add_words(&line, "depmod -b");
    vpvr_list_add(&line, "%s", scratch);
    vpvr_list_add(&line, "%s", packer->tree->release);
    const bool made = write_draft(vpvr_format("%s/modules.builtin", packer->folder),
                                  &packer->tree->built_in, error) &&
                      vpvr_run_tool(line.items, NULL, packer->cancel, NULL, error);
    vpvr_list_free(&line);
    return made;
}

static bool archive_draft(const struct packer *packer, struct vpvr_buffer *archive,
                          struct vpvr_error *error)
{
    DIR *folder = opendir(packer->folder);
    if (!folder)
        return vpvr_fail(error, "cannot read %s: %s", packer->folder, strerror(errno));
    vpvr_cpio_folder(archive, "/lib");
    vpvr_cpio_folder(archive, "/lib/modules");
    vpvr_cpio_folder(archive, packer->guest_folder);
    bool archived = true;
    for (const struct dirent *entry; archived && (entry = readdir(folder));) {
        if (entry->d_name[0] == '.')
            continue;
        char *source = vpvr_format("%s/%s", packer->folder, entry->d_name);
        char *path = vpvr_format("%s/%s", packer->guest_folder, entry->d_name);
        struct vpvr_buffer contents = {0};
        archived = vpvr_read_file(source, &contents, error);
        vpvr_cpio_file(archive, path, contents.data, contents.length);
        vpvr_buffer_free(&contents);
        free(source);
        free(path);
    }
    closedir(folder);
    return archived;
}

bool vpvr_modules_pack(struct vpvr_kernel_tree *tree, const char *scratch, int cancel,
                       struct vpvr_buffer *archive, struct vpvr_error *error)
{
    struct packer packer = {
        .tree = tree,
        .cancel = cancel,
        .guest_folder = vpvr_format("/lib/modules/%s", tree->release),
        .folder = vpvr_format("%s/lib/modules/%s", scratch, tree->release),
    };
    bool packed = check_requirements(tree, error) && vpvr_make_folder(packer.folder, error) &&
                  add_modules(&packer, LOADED_AT_BOOT, error);
    vpvr_cpio_folder(archive, VPVR_GUEST_FILES);
    vpvr_cpio_list(archive, VPVR_GUEST_MODULES, packer.order.items);
    packed = packed && add_modules(&packer, LEFT_TO_MODPROBE, error) &&
             make_index(&packer, scratch, error) && archive_draft(&packer, archive, error);
    vpvr_cpio_end(archive);
    free(packer.guest_folder);
    free(packer.folder);
    vpvr_list_free(&packer.seen);
    vpvr_list_free(&packer.order);
    return packed;
}

char *vpvr_modules_recipe(void)
{
    return vpvr_format(LOADED_AT_BOOT ", " LEFT_TO_MODPROBE ", %d", have_depmod());
}
