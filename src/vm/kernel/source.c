/* SPDX-License-Identifier: MIT */
#include "vm/kernel/source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/hash.h"
#include "vm/kernel/apt.h"

/* Raise it when the same kernel would give another entry in the cache. */
#define LAYOUT_VERSION 2

/* The time of the last change of status cannot be set back, as that of modification can. */
static void note_file(struct vpvr_kernel_source *source, const char *path)
{
    struct stat file = {0};
    stat(path, &file);
    char *state = vpvr_format("%s %jd %jd %ld %jd %ld", path, (intmax_t)file.st_size,
                              (intmax_t)file.st_mtim.tv_sec, file.st_mtim.tv_nsec,
                              (intmax_t)file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
    source->state = vpvr_hash(source->state, state);
    free(state);
}

static void note_state(struct vpvr_kernel_source *source)
{
    const struct vpvr_kernel_tree *tree = &source->tree;
    for (size_t i = 0; i < source->packages.paths.count; i++)
        note_file(source, source->packages.paths.items[i]);
    if (tree->image)
        note_file(source, tree->image);
    for (size_t i = 0; i < tree->modules.count; i++)
        note_file(source, tree->modules.items[i]);
    for (size_t i = 0; i < tree->built_in.count; i++)
        source->state = vpvr_hash(source->state, tree->built_in.items[i]);
    for (size_t i = 0; i < tree->configuration.count; i++)
        source->state = vpvr_hash(source->state, tree->configuration.items[i]);
    source->origin = source->packages.paths.count ? source->packages.paths.items[0] : tree->image;
}

static bool is_package(const char *path)
{
    static const char magic[] = "!<arch>\ndebian-binary";
    char start[sizeof magic] = "";
    int file = open(path, O_RDONLY | O_CLOEXEC);
    const bool matches =
        file >= 0 && read(file, start, sizeof start - 1) > 0 && strcmp(start, magic) == 0;
    vpvr_close(&file);
    return matches;
}

static bool examine_directory(struct vpvr_kernel_source *source, const char *path,
                              struct vpvr_error *error)
{
    if (vpvr_kernel_tree_scan(&source->tree, path, source->name, error))
        return true;
    /* If there are no packages either, the tree's error stands. */
    return !source->tree.image &&
           vpvr_packages_find(&source->packages, path, source->name, source->request->cancel,
                              error) &&
           source->packages.paths.count > 0;
}

/* The siblings of a link are beside the link, so only its directory is resolved. */
static bool examine_package(struct vpvr_kernel_source *source, struct vpvr_error *error)
{
    char *parent = vpvr_parent_directory(source->name);
    char *directory = realpath(parent, NULL);
    char *path = vpvr_format("%s/%s", directory ? directory : parent, basename(source->name));
    const bool found =
        vpvr_packages_find(&source->packages, path, source->name, source->request->cancel, error);
    free(path);
    free(directory);
    free(parent);
    return found;
}

bool vpvr_kernel_source_find(struct vpvr_kernel_source *source,
                             const struct vpvr_kernel_request *request, struct vpvr_error *error)
{
    const char *given = request->path;
    *source = (struct vpvr_kernel_source){
        .request = request,
        .name = given ? given : "the default packages",
        .state = LAYOUT_VERSION,
    };
    if (!given)
        return true;
    struct stat status;
    char *path = realpath(given, NULL);
    bool found;
    if (!path || stat(path, &status) != 0 || access(path, R_OK) != 0)
        found = vpvr_fail(error, "cannot read the kernel %s: %s", given, strerror(errno));
    else if (S_ISDIR(status.st_mode))
        found = examine_directory(source, path, error);
    else if (S_ISREG(status.st_mode) && is_package(path))
        found = examine_package(source, error);
    else
        found = vpvr_fail(error, "%s is not a kernel .deb, or a directory with a kernel", given);
    free(path);
    if (found)
        note_state(source);
    return found;
}

/* They are kept, since apt may no longer offer this version when another module is needed. */
static bool find_default_packages(struct vpvr_kernel_source *source, const struct vpvr_cache *cache,
                                  struct vpvr_error *error)
{
    const struct vpvr_kernel_request *request = source->request;
    char *directory = vpvr_format("%s/" VPVR_CACHE_PACKAGES, cache->entry);
    char *image = vpvr_existing_path("%s/" VPVR_CACHE_IMAGE, cache->entry);
    if (!image && request->announce)
        request->announce("downloading the default kernel, this once");
    vpvr_packages_free(&source->packages);
    const bool found =
        (image || vpvr_apt_download_kernel(directory, cache->scratch, request->cancel, error)) &&
        vpvr_packages_find(&source->packages, directory, directory, request->cancel, error) &&
        (source->packages.paths.count > 0 ||
         vpvr_fail(error, "the default kernel's packages are missing; delete %s", cache->entry));
    free(image);
    free(directory);
    return found;
}

bool vpvr_kernel_source_unpack(struct vpvr_kernel_source *source, const struct vpvr_cache *cache,
                               struct vpvr_error *error)
{
    const struct vpvr_kernel_request *request = source->request;
    if (source->tree.release)
        return true;
    if (!request->path && !find_default_packages(source, cache, error))
        return false;
    if (request->announce)
        request->announce("unpacking the kernel");
    char *directory = vpvr_format("%s/unpacked", cache->scratch);
    vpvr_kernel_tree_free(&source->tree);
    const bool unpacked =
        vpvr_packages_unpack(&source->packages, directory, request->cancel, error) &&
        vpvr_kernel_tree_scan(&source->tree, directory, source->name, error);
    free(directory);
    return unpacked;
}

void vpvr_kernel_source_free(struct vpvr_kernel_source *source)
{
    vpvr_packages_free(&source->packages);
    vpvr_kernel_tree_free(&source->tree);
}
