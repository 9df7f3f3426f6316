/*
 * An entry of the cache is a folder named ORIGIN-STATE with two files. ORIGIN stands for the
 * kernel's path, and STATE for its files' sizes and dates and for what we take from them.
 * An entry appears by one rename, under a lock, and replaces older states of its origin.
 */
#include "vm/kernel/kernel.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/output_file.h"
#include "vm/files.h"
#include "vm/kernel/apt.h"
#include "vm/kernel/image.h"
#include "vm/kernel/modules.h"
#include "vm/process.h"

#define LAYOUT_VERSION "1"
#define IMAGE_FILE "image"
#define MODULES_FILE "modules.cpio"
#define LOCK_RETRY_MS 100
#define FNV_BASIS UINT64_C(0xcbf29ce484222325)
#define FNV_PRIME UINT64_C(0x100000001b3)

struct search {
    const struct vpvr_kernel_request *request;
    char *source; /* the request's path, made absolute */
    bool is_tree;
    struct vpvr_kernel_tree tree;
    char origin[24];
    char *cache;
    char *entry;
    char *scratch;
};

static uint64_t hash_text(uint64_t hash, const char *text)
{
    for (; *text; text++)
        hash = (hash ^ (uint8_t)*text) * FNV_PRIME;
    return hash;
}

static uint64_t hash_file_state(const char *path)
{
    struct stat file = {0};
    stat(path, &file);
    char state[80];
    snprintf(state, sizeof state, "%jd %jd %ld", (intmax_t)file.st_size,
             (intmax_t)file.st_mtim.tv_sec, file.st_mtim.tv_nsec);
    return hash_text(hash_text(FNV_BASIS, path), state);
}

static uint64_t hash_state(const struct search *search)
{
    char *recipe = vpvr_modules_recipe();
    uint64_t hash = hash_text(hash_text(FNV_BASIS, LAYOUT_VERSION), recipe);
    free(recipe);
    if (search->source)
        hash += hash_file_state(search->is_tree ? search->tree.image : search->source);
    for (size_t i = 0; i < search->tree.modules.count; i++)
        hash += hash_file_state(search->tree.modules.items[i]);
    return hash;
}

static bool examine_source(struct search *search, struct vpvr_error *error)
{
    const char *path = search->request->path;
    if (!path)
        return true;
    struct stat source;
    search->source = realpath(path, NULL);
    if (!search->source || stat(path, &source) != 0 || access(path, R_OK) != 0)
        return vpvr_fail(error, "cannot read the kernel %s: %s", path, strerror(errno));
    search->is_tree = S_ISDIR(source.st_mode);
    if (search->is_tree)
        return vpvr_kernel_tree_scan(&search->tree, search->source, path, error);

    static const char deb_magic[] = "!<arch>\ndebian-binary";
    char start[sizeof deb_magic] = "";
    int file = S_ISREG(source.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    const bool is_deb =
        file >= 0 && read(file, start, sizeof start - 1) > 0 && strcmp(start, deb_magic) == 0;
    vpvr_close(&file);
    return is_deb ||
           vpvr_fail(error, "%s is not a kernel .deb, an unpacked one or a build tree", path);
}

static bool name_entry(struct search *search, struct vpvr_error *error)
{
    const char *base = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (!home || *home != '/') {
        const struct passwd *user = getpwuid(getuid());
        home = user ? user->pw_dir : NULL;
    }
    if (base && *base == '/')
        search->cache = vpvr_format("%s/vpvr", base);
    else if (home)
        search->cache = vpvr_format("%s/.cache/vpvr", home);
    else
        return vpvr_fail(error, "there is no cache folder; set XDG_CACHE_HOME");

    if (search->source)
        snprintf(search->origin, sizeof search->origin, "%016" PRIx64 "-",
                 hash_text(FNV_BASIS, search->source));
    else
        snprintf(search->origin, sizeof search->origin, "debian-");
    search->entry =
        vpvr_format("%s/%s%016" PRIx64, search->cache, search->origin, hash_state(search));
    search->scratch = vpvr_format("%s/scratch", search->cache);
    return true;
}

static struct vpvr_kernel *load_entry(const struct search *search, struct vpvr_error *error)
{
    struct vpvr_kernel *kernel = vpvr_alloc(sizeof *kernel);
    char *image = vpvr_format("%s/" IMAGE_FILE, search->entry);
    char *modules = vpvr_format("%s/" MODULES_FILE, search->entry);
    kernel->image = open(image, O_RDONLY | O_CLOEXEC);
    if (kernel->image < 0)
        vpvr_error_set(error, "cannot read %s: %s", image, strerror(errno));
    if (kernel->image < 0 || !vpvr_read_file(modules, &kernel->modules, error)) {
        vpvr_kernel_free(kernel);
        kernel = NULL;
    } else {
        static const char directory[] = "lib/modules/";
        const char *name =
            memmem(kernel->modules.data, kernel->modules.length, directory, sizeof directory - 1);
        kernel->release = vpvr_format("%s", name ? name + sizeof directory - 1 : "");
        kernel->release[strcspn(kernel->release, "/")] = '\0';
    }
    free(image);
    free(modules);
    return kernel;
}

static bool unpack(struct search *search, const char *package, struct vpvr_error *error)
{
    const char *name = search->request->path ? search->request->path : basename(package);
    struct vpvr_string_list line = {0};
    vpvr_list_add_words(&line, "dpkg-deb --extract");
    vpvr_list_add(&line, "%s", package);
    vpvr_list_add(&line, "%s/unpacked", search->scratch);
    struct vpvr_error cause;
    const bool unpacked = vpvr_run_tool(line.items, NULL, search->request->cancel, NULL, &cause)
                              ? vpvr_kernel_tree_scan(&search->tree, line.items[3], name, error)
                              : vpvr_fail(error, "cannot unpack %s: %s", name, cause.text);
    vpvr_list_free(&line);
    return unpacked;
}

static bool obtain_tree(struct search *search, struct vpvr_error *error)
{
    const struct vpvr_kernel_request *request = search->request;
    if (search->source)
        return search->is_tree || unpack(search, search->source, error);
    if (request->announce)
        request->announce("downloading Debian's kernel, this once");
    char *package = vpvr_apt_download_kernel(search->scratch, request->cancel, error);
    const bool unpacked = package && unpack(search, package, error);
    free(package);
    return unpacked;
}

static bool store(const char *folder, const char *name, const struct vpvr_buffer *contents,
                  struct vpvr_error *error)
{
    char *path = vpvr_format("%s/%s", folder, name);
    const bool stored = vpvr_write_file(path, contents->data, contents->length, error);
    free(path);
    return stored;
}

static void remove_older_states(const struct search *search)
{
    DIR *cache = opendir(search->cache);
    if (!cache)
        return;
    for (const struct dirent *entry; (entry = readdir(cache));) {
        if (strncmp(entry->d_name, search->origin, strlen(search->origin)) == 0) {
            char *path = vpvr_format("%s/%s", search->cache, entry->d_name);
            vpvr_remove_tree(path);
            free(path);
        }
    }
    closedir(cache);
}

static bool fill_entry(struct search *search, struct vpvr_error *error)
{
    const int cancel = search->request->cancel;
    struct vpvr_buffer image = {0}, modules = {0};
    char *draft = vpvr_format("%s/entry", search->scratch);
    vpvr_remove_tree(search->scratch);
    bool filled =
        vpvr_make_folder(draft, error) && obtain_tree(search, error) &&
        vpvr_modules_pack(&search->tree, search->scratch, cancel, &modules, error) &&
        vpvr_kernel_image_load(search->tree.image, search->scratch, cancel, &image, error) &&
        store(draft, IMAGE_FILE, &image, error) && store(draft, MODULES_FILE, &modules, error);
    if (filled) {
        remove_older_states(search);
        if (rename(draft, search->entry) != 0)
            filled = vpvr_fail(error, "cannot make %s: %s", search->entry, strerror(errno));
    }
    vpvr_remove_tree(search->scratch);
    free(draft);
    vpvr_buffer_free(&image);
    vpvr_buffer_free(&modules);
    return filled;
}

static bool lock_cache(const struct search *search, int *lock, struct vpvr_error *error)
{
    if (!vpvr_make_folder(search->cache, error))
        return false;
    char *path = vpvr_format("%s/lock", search->cache);
    *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    free(path);
    while (*lock < 0 || flock(*lock, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK)
            return vpvr_fail(error, "cannot lock the cache %s: %s", search->cache, strerror(errno));
        if (poll(&(struct pollfd){search->request->cancel, POLLIN, 0}, 1, LOCK_RETRY_MS) > 0)
            return vpvr_fail(error, "interrupted");
    }
    return true;
}

static struct vpvr_kernel *load_or_fill(struct search *search, struct vpvr_error *error)
{
    struct vpvr_kernel *kernel = load_entry(search, NULL);
    int lock = -1;
    if (!kernel && lock_cache(search, &lock, error)) {
        kernel = load_entry(search, NULL); /* the lock's last holder may have made it */
        if (!kernel && fill_entry(search, error))
            kernel = load_entry(search, error);
    }
    vpvr_close(&lock);
    return kernel;
}

struct vpvr_kernel *vpvr_kernel_open(const struct vpvr_kernel_request *request,
                                     struct vpvr_error *error)
{
    struct search search = {.request = request};
    struct vpvr_kernel *kernel = NULL;
    if (examine_source(&search, error) && name_entry(&search, error))
        kernel = load_or_fill(&search, error);
    vpvr_kernel_tree_free(&search.tree);
    free(search.source);
    free(search.cache);
    free(search.entry);
    free(search.scratch);
    return kernel;
}

void vpvr_kernel_free(struct vpvr_kernel *kernel)
{
    if (!kernel)
        return;
    free(kernel->release);
    vpvr_close(&kernel->image);
    vpvr_buffer_free(&kernel->modules);
    free(kernel);
}
