/* SPDX-License-Identifier: MIT */
#include "vm/kernel/modules.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/files.h"
#include "vm/kernel/compression.h"
#include "vm/kernel/module_file.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

/* In order. ivtv is last, so that it finds the drivers of the card's I2C chips. */
#define LOADED_AT_BOOT                                                                  \
    "virtio_pci virtio_console 9pnet_virtio 9p saa7115 saa7127 msp3400 cx25840 wm8775 " \
    "tuner tuner-simple tda9887 tda8290 tea5767 ivtv"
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

struct choice {
    const struct vpvr_kernel_entry *entry;
    const struct vpvr_modules *given;
    struct vpvr_modules *chosen;
    struct vpvr_string_list seen;
};

/* Takes over what the module owns. */
static void append(struct vpvr_modules *modules, struct vpvr_module module)
{
    modules->items = reallocarray(modules->items, modules->count + 1, sizeof module);
    if (!modules->items)
        vpvr_out_of_memory();
    modules->items[modules->count++] = module;
}

static const struct vpvr_module *find(const struct vpvr_modules *modules, const char *name)
{
    for (size_t i = 0; i < modules->count; i++)
        if (vpvr_same_module(modules->items[i].file, name))
            return &modules->items[i];
    return NULL;
}

/* Returns the module's name, which points into its contents, or NULL. */
static const char *read_given(const char *path, int cancel, struct vpvr_buffer *contents,
                              struct vpvr_error *error)
{
    struct stat status;
    struct vpvr_error cause;
    if (stat(path, &status) != 0) {
        vpvr_error_set(error, "cannot read the module %s: %s", path, strerror(errno));
        return NULL;
    }
    if (S_ISREG(status.st_mode) && !vpvr_read_decompressed(path, cancel, contents, &cause)) {
        vpvr_error_set(error, "cannot use the module %s: %s", path, cause.text);
        return NULL;
    }
    const char *name = vpvr_modinfo(contents, "name");
    if (name && *name && !name[strspn(name, NAME_CHARACTERS)] && vpvr_modinfo(contents, "vermagic"))
        return name;
    vpvr_error_set(error, "%s is not a kernel module for x86-64", path);
    return NULL;
}

bool vpvr_modules_read(struct vpvr_modules *given, const char *const *paths, int cancel,
                       struct vpvr_error *error)
{
    for (; paths && *paths; paths++) {
        struct vpvr_buffer contents = {0};
        const char *name = read_given(*paths, cancel, &contents, error);
        const struct vpvr_module *twin = name ? find(given, name) : NULL;
        if (twin)
            vpvr_error_set(error, "the module %s is given twice: %s and %s", name, twin->given,
                           *paths);
        if (!name || twin) {
            vpvr_buffer_free(&contents);
            return false;
        }
        append(given, (struct vpvr_module){vpvr_format("%s.ko", name), *paths, contents});
    }
    return true;
}

static bool is_built_in(const struct vpvr_kernel_entry *entry, const char *name)
{
    bool built_in = vpvr_find_module(&entry->built_in, name);
    for (size_t i = 0; !built_in && i < VPVR_COUNT(requirements); i++) {
        char *setting = vpvr_format("%s=y", requirements[i].option);
        built_in = vpvr_same_module(requirements[i].module, name) &&
                   vpvr_list_has(&entry->configuration, setting);
        free(setting);
    }
    return built_in;
}

static bool is_provided(const struct choice *choice, const char *name)
{
    return find(choice->given, name) || vpvr_find_module(&choice->entry->available, name) ||
           is_built_in(choice->entry, name);
}

static bool check_requirements(const struct choice *choice, struct vpvr_error *error)
{
    const struct vpvr_kernel_source *source = choice->entry->source;
    struct vpvr_buffer lacking = {0};
    const char *leftover = NULL;
    for (size_t i = 0; i < VPVR_COUNT(requirements); i++) {
        const struct requirement *needed = &requirements[i];
        if (is_provided(choice, needed->module))
            continue;
        char *item =
            vpvr_format("%s%s (%s)", lacking.length ? ", " : "", needed->module, needed->option);
        vpvr_buffer_append(&lacking, item, strlen(item));
        free(item);
        if (!leftover)
            leftover = vpvr_find_module(&source->tree.leftovers, needed->module);
    }
    char *hint =
        leftover ? vpvr_format("; %s is stale, as it is not in modules.order", leftover)
        : source->packages.absent
            ? vpvr_format("; the package %s is not beside the others", source->packages.absent)
            : vpvr_format("%s", choice->entry->available.count ? "" : "; it has no modules");
    const bool complete =
        lacking.length == 0 || vpvr_fail(error, "the kernel in %s lacks %s%s", source->name,
                                         vpvr_buffer_text(&lacking), hint);
    free(hint);
    vpvr_buffer_free(&lacking);
    return complete;
}

/* A vermagic's last flag ends in a space. */
static int trimmed_length(const char *text)
{
    const int length = (int)strlen(text);
    return length > 0 && text[length - 1] == ' ' ? length - 1 : length;
}

/* With CONFIG_MODVERSIONS the kernel itself would overlook another release. */
static bool check_vermagic(const struct vpvr_kernel_entry *entry, const struct vpvr_module *module,
                           struct vpvr_error *error)
{
    const char *wanted = entry->vermagic, *stated = vpvr_modinfo(&module->contents, "vermagic");
    const int length = strchr(wanted, ' ') ? trimmed_length(stated) : (int)strcspn(stated, " ");
    if (length == trimmed_length(wanted) && strncmp(stated, wanted, (size_t)length) == 0)
        return true;
    const struct vpvr_kernel_source *source = entry->source;
    const char *path = module->given;
    if (!path && source->packages.paths.count == 0)
        path = vpvr_find_module(&source->tree.modules, module->file);
    return vpvr_fail(
        error,
        "%s was built for another kernel: its vermagic is \"%.*s\", and the kernel's is \"%.*s\"",
        path ? path : module->file, trimmed_length(stated), stated, trimmed_length(wanted), wanted);
}

static bool check_given(const struct choice *choice, struct vpvr_error *error)
{
    for (size_t i = 0; i < choice->given->count; i++) {
        const struct vpvr_module *module = &choice->given->items[i];
        if (is_built_in(choice->entry, module->file))
            return vpvr_fail(error, "%s cannot replace %s, which is built into the kernel",
                             module->given, vpvr_modinfo(&module->contents, "name"));
        if (!check_vermagic(choice->entry, module, error))
            return false;
    }
    return true;
}

/* A module that the kernel does not have is either built in or not essential. */
/* NOLINTNEXTLINE(misc-no-recursion): each module is entered once */
static bool add_module(struct choice *choice, const char *name, struct vpvr_error *error)
{
    if (vpvr_find_module(&choice->seen, name))
        return true;
    vpvr_list_add(&choice->seen, "%s", name);
    const struct vpvr_module *given = find(choice->given, name);
    const char *file = vpvr_find_module(&choice->entry->available, name);
    if (!given && !file) {
        vpvr_list_add(&choice->chosen->absent, "%s", name);
        return true;
    }

    struct vpvr_module module = {.file = vpvr_format("%s", file ? file : given->file)};
    bool added = true;
    if (given) {
        module.given = given->given;
        vpvr_buffer_append(&module.contents, given->contents.data, given->contents.length);
    } else {
        added = vpvr_kernel_entry_module(choice->entry, file, &module.contents, error) &&
                check_vermagic(choice->entry, &module, error);
    }
    struct vpvr_string_list needed = {0};
    const char *depends = vpvr_modinfo(&module.contents, "depends");
    vpvr_list_add_split(&needed, depends ? depends : "", ",");
    for (size_t i = 0; added && i < needed.count; i++) {
        if (given && !is_provided(choice, needed.items[i]))
            added = vpvr_fail(
                error, "%s needs the module %s, which the kernel lacks; give it with --module too",
                given->given, needed.items[i]);
        else
            added = add_module(choice, needed.items[i], error);
    }
    vpvr_list_free(&needed);
    append(choice->chosen, module);
    return added;
}

static bool add_modules(struct choice *choice, const char *words, struct vpvr_error *error)
{
    struct vpvr_string_list names = {0};
    vpvr_list_add_words(&names, words);
    bool added = true;
    for (size_t i = 0; added && i < names.count; i++)
        added = add_module(choice, names.items[i], error);
    vpvr_list_free(&names);
    return added;
}

bool vpvr_modules_choose(struct vpvr_modules *chosen, const struct vpvr_kernel_entry *entry,
                         const struct vpvr_modules *given, struct vpvr_error *error)
{
    struct choice choice = {.entry = entry, .given = given, .chosen = chosen};
    bool ok = check_given(&choice, error) && check_requirements(&choice, error) &&
              add_modules(&choice, LOADED_AT_BOOT, error);
    chosen->at_boot = chosen->count;
    ok = ok && add_modules(&choice, LEFT_TO_MODPROBE, error);
    chosen->usual = chosen->count;
    for (size_t i = 0; ok && i < given->count; i++)
        ok = add_module(&choice, given->items[i].file, error);
    vpvr_list_free(&choice.seen);
    return ok;
}

void vpvr_modules_free(struct vpvr_modules *modules)
{
    for (size_t i = 0; i < modules->count; i++) {
        free(modules->items[i].file);
        vpvr_buffer_free(&modules->items[i].contents);
    }
    free(modules->items);
    vpvr_list_free(&modules->absent);
    *modules = (struct vpvr_modules){0};
}
