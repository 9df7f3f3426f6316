/* SPDX-License-Identifier: MIT */
/*
 * The user's cache directory. An entry is a directory named ORIGIN-STATE: hashes of where a kernel
 * comes from, and of its files' sizes and dates. Writing takes the lock. Reading does not, because
 * a file appears by one rename and never changes; but it may vanish at any time.
 */
#ifndef VPVR_VM_KERNEL_CACHE_H
#define VPVR_VM_KERNEL_CACHE_H

#include <vpvr/common.h>

#include "base/buffer.h"

/* All that an entry can hold. The image is stored last and removed first. */
#define VPVR_CACHE_IMAGE "image"
#define VPVR_CACHE_VERMAGIC "vermagic"
#define VPVR_CACHE_AVAILABLE "modules.available"
#define VPVR_CACHE_BUILT_IN "modules.builtin"
#define VPVR_CACHE_CONFIGURATION "config"
#define VPVR_CACHE_MODULES "modules"   /* a directory */
#define VPVR_CACHE_PACKAGES "packages" /* a directory, for downloaded ones */

struct vpvr_cache {
    char *directory;
    char *entry;
    char *scratch; /* a directory that the lock's holder may use */
    int lock;      /* -1 until it is held */
};

/* `origin` is a path, or NULL for the default kernel. Close it after a failure too. */
bool vpvr_cache_open(struct vpvr_cache *cache, const char *origin, uint64_t state,
                     struct vpvr_error *error);
bool vpvr_cache_lock(struct vpvr_cache *cache, int cancel, struct vpvr_error *error);

/* These two need the lock. `name` is a path within the entry. */
bool vpvr_cache_store(const struct vpvr_cache *cache, const char *name, const void *data,
                      size_t length, struct vpvr_error *error);
void vpvr_cache_discard(const struct vpvr_cache *cache);

/* Marks the entry as used. The lock's holder also brings the cache back within its bound. */
void vpvr_cache_close(struct vpvr_cache *cache);

#endif
