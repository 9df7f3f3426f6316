/* SPDX-License-Identifier: MIT */
#include "vm/kernel/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <inttypes.h>
#include <poll.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/hash.h"
#include "base/output_file.h"

#define SIZE_LIMIT (UINT64_C(512) << 20)
#define DEFAULT_ORIGIN "default-"
#define HASH_DIGITS 16
#define LOCK_RETRY_MS 100

/* Version 0.1.0 used these names, and what it left behind counts toward the limit too. */
#define OLD_DEFAULT_ORIGIN "debian-"
#define OLD_MODULES "modules.cpio"

static const char *const entry_parts[] = {
    VPVR_CACHE_IMAGE,         VPVR_CACHE_VERMAGIC, VPVR_CACHE_AVAILABLE, VPVR_CACHE_BUILT_IN,
    VPVR_CACHE_CONFIGURATION, VPVR_CACHE_MODULES,  VPVR_CACHE_PACKAGES,  OLD_MODULES,
};

struct entry {
    const char *path;
    struct timespec used;
};

bool vpvr_cache_open(struct vpvr_cache *cache, const char *origin, uint64_t state,
                     struct vpvr_error *error)
{
    *cache = (struct vpvr_cache){.lock = -1};
    const char *base = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    if (!home || *home != '/') {
        const struct passwd *user = getpwuid(getuid());
        home = user ? user->pw_dir : NULL;
    }
    if (base && *base == '/')
        cache->directory = vpvr_format("%s/vpvr", base);
    else if (home)
        cache->directory = vpvr_format("%s/.cache/vpvr", home);
    else
        return vpvr_fail(error, "there is no cache directory; set XDG_CACHE_HOME");

    if (origin)
        cache->entry = vpvr_format("%s/%016" PRIx64 "-%016" PRIx64, cache->directory,
                                   vpvr_hash(0, origin), state);
    else
        cache->entry = vpvr_format("%s/" DEFAULT_ORIGIN "%016" PRIx64, cache->directory, state);
    cache->scratch = vpvr_format("%s/scratch", cache->directory);
    return true;
}

bool vpvr_cache_lock(struct vpvr_cache *cache, int cancel, struct vpvr_error *error)
{
    if (!vpvr_make_directory(cache->directory, error))
        return false;
    char *path = vpvr_format("%s/lock", cache->directory);
    int lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    free(path);
    bool ok = true;
    while (ok && (lock < 0 || flock(lock, LOCK_EX | LOCK_NB) != 0)) {
        if (errno != EWOULDBLOCK)
            ok =
                vpvr_fail(error, "cannot lock the cache %s: %s", cache->directory, strerror(errno));
        else if (poll(&(struct pollfd){cancel, POLLIN, 0}, 1, LOCK_RETRY_MS) > 0)
            ok = vpvr_fail(error, "interrupted");
    }
    if (!ok) {
        vpvr_close(&lock);
        return false;
    }
    cache->lock = lock;
    vpvr_remove_tree(cache->scratch); /* what a killed run left */
    return vpvr_make_directory(cache->scratch, error);
}

bool vpvr_cache_store(const struct vpvr_cache *cache, const char *name, const void *data,
                      size_t length, struct vpvr_error *error)
{
    char *draft = vpvr_format("%s/draft", cache->scratch);
    char *path = vpvr_format("%s/%s", cache->entry, name);
    char *directory = vpvr_parent_directory(path);
    const bool stored =
        vpvr_make_directory(directory, error) && vpvr_write_file(draft, data, length, error) &&
        (rename(draft, path) == 0 || vpvr_fail(error, "cannot make %s: %s", path, strerror(errno)));
    free(directory);
    free(path);
    free(draft);
    return stored;
}

/* A file that someone else put there stays, and so does the directory then. */
static void remove_entry(const char *entry)
{
    for (size_t i = 0; i < VPVR_COUNT(entry_parts); i++) {
        char *path = vpvr_format("%s/%s", entry, entry_parts[i]);
        vpvr_remove_tree(path);
        free(path);
    }
    rmdir(entry);
}

void vpvr_cache_discard(const struct vpvr_cache *cache)
{
    remove_entry(cache->entry);
}

static uint64_t entry_size(const char *entry)
{
    struct vpvr_string_list parts = {0};
    for (size_t i = 0; i < VPVR_COUNT(entry_parts); i++)
        vpvr_list_add(&parts, "%s/%s", entry, entry_parts[i]);
    uint64_t size = 0;
    FTS *walk = fts_open(parts.items, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
    for (const FTSENT *file; walk && (file = fts_read(walk));)
        if (file->fts_info == FTS_F)
            size += (uint64_t)file->fts_statp->st_size;
    if (walk)
        fts_close(walk);
    vpvr_list_free(&parts);
    return size;
}

static bool is_hash(const char *text, char end)
{
    return strspn(text, "0123456789abcdef") == HASH_DIGITS && text[HASH_DIGITS] == end;
}

static bool is_entry_name(const char *name)
{
    return (is_hash(name, '-') || vpvr_after(name, DEFAULT_ORIGIN) ||
            vpvr_after(name, OLD_DEFAULT_ORIGIN)) &&
           is_hash(name + strcspn(name, "-") + 1, '\0');
}

static int latest_first(const void *one, const void *other)
{
    const struct timespec *a = &((const struct entry *)one)->used;
    const struct timespec *b = &((const struct entry *)other)->used;
    if (a->tv_sec != b->tv_sec)
        return a->tv_sec > b->tv_sec ? -1 : 1;
    return (a->tv_nsec < b->tv_nsec) - (a->tv_nsec > b->tv_nsec);
}

/*
 * Removes our kernel's earlier states, and the least recently used entries beyond the limit.
 * The default kernel stays: another download could bring another version.
 */
static void trim(const struct vpvr_cache *cache)
{
    struct vpvr_string_list paths = {0};
    vpvr_list_directory(cache->directory, &paths);
    struct entry *others = vpvr_alloc((paths.count + 1) * sizeof *others);
    size_t count = 0;
    uint64_t size = 0;
    for (size_t i = 0; i < paths.count; i++) {
        const char *path = paths.items[i];
        struct stat status;
        if (!is_entry_name(basename(path)) || lstat(path, &status) != 0 || !S_ISDIR(status.st_mode))
            continue;
        const bool is_ours = strcmp(path, cache->entry) == 0;
        if (!is_ours && strncmp(path, cache->entry, strlen(cache->entry) - HASH_DIGITS) == 0)
            remove_entry(path);
        else if (is_ours || vpvr_after(basename(path), DEFAULT_ORIGIN))
            size += entry_size(path);
        else
            others[count++] = (struct entry){path, status.st_mtim};
    }
    qsort(others, count, sizeof *others, latest_first);
    for (size_t i = 0; i < count; i++) {
        size += entry_size(others[i].path);
        if (size > SIZE_LIMIT)
            remove_entry(others[i].path);
    }
    free(others);
    vpvr_list_free(&paths);
}

void vpvr_cache_close(struct vpvr_cache *cache)
{
    if (cache->entry)
        utimensat(AT_FDCWD, cache->entry, NULL, 0);
    if (cache->entry && cache->lock >= 0) {
        vpvr_remove_tree(cache->scratch);
        if (access(cache->entry, F_OK) == 0)
            trim(cache);
    }
    vpvr_close(&cache->lock);
    free(cache->directory);
    free(cache->entry);
    free(cache->scratch);
}
