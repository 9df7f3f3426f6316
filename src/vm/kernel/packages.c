/* SPDX-License-Identifier: MIT */
#include "vm/kernel/packages.h"

#include <ctype.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/files.h"
#include "vm/process.h"

#define FORMAT "--showformat=${Package}\\n${Version}\\n${Architecture}\\n${Depends}"
#define UNSIGNED "-unsigned"

struct package {
    const char *path;
    enum vpvr_package_kind kind;
    char *release; /* NULL unless it belongs to a kernel; a metapackage has that of its kernel */
    char *version;
    struct vpvr_string_list needs; /* the packages of its kernel that it depends on */
    bool unreadable;
};

/* A directory's packages. */
struct listing {
    struct vpvr_string_list paths;
    struct package *packages;
};

/* Returns the release, to free(), or NULL for a package of another kind. */
static char *parse_name(const char *name, enum vpvr_package_kind *kind)
{
    static const struct {
        const char *prefix;
        enum vpvr_package_kind kind;
    } prefixes[] = {
        {"linux-binary-", VPVR_PACKAGE_BINARY},   {"linux-binary-unsigned-", VPVR_PACKAGE_BINARY},
        {"linux-image-", VPVR_PACKAGE_IMAGE},     {"linux-image-unsigned-", VPVR_PACKAGE_IMAGE},
        {"linux-modules-", VPVR_PACKAGE_MODULES}, {"linux-modules-extra-", VPVR_PACKAGE_EXTRA},
        {"linux-base-", VPVR_PACKAGE_BASE},
    };
    *kind = VPVR_PACKAGE_OTHER;
    if (vpvr_ends_with(name, "-dbg") || vpvr_ends_with(name, "-dbgsym"))
        return NULL;
    for (size_t i = 0; i < VPVR_COUNT(prefixes); i++) {
        if (!vpvr_after(name, prefixes[i].prefix))
            continue;
        const char *release = name + strlen(prefixes[i].prefix);
        if (isdigit((uint8_t)*release)) {
            const size_t suffix = vpvr_ends_with(release, UNSIGNED) ? strlen(UNSIGNED) : 0;
            *kind = prefixes[i].kind;
            return vpvr_format("%.*s", (int)(strlen(release) - suffix), release);
        }
    }
    return NULL;
}

enum vpvr_package_kind vpvr_package_kind(const char *name)
{
    enum vpvr_package_kind kind;
    free(parse_name(name, &kind));
    return kind;
}

static void note_dependencies(struct package *package, const char *field)
{
    struct vpvr_string_list words = {0};
    vpvr_list_add_split(&words, field, " ,|");
    for (size_t i = 0; i < words.count; i++) {
        enum vpvr_package_kind kind;
        char *release = parse_name(words.items[i], &kind);
        if (!release)
            continue;
        vpvr_list_add(&package->needs, "%s", words.items[i]);
        if (!package->release || strcmp(package->release, release) != 0)
            package->kind = VPVR_PACKAGE_OTHER; /* a metapackage, or a module from elsewhere */
        free(package->release);
        package->release = release;
    }
    vpvr_list_free(&words);
}

static bool read_package(struct package *package, const char *path, int cancel,
                         struct vpvr_error *error)
{
    enum {
        NAME,
        VERSION,
        ARCHITECTURE,
        DEPENDS
    };
    struct vpvr_string_list line = {0}, fields = {0};
    struct vpvr_buffer output = {0};
    vpvr_list_add_words(&line, "dpkg-deb --show " FORMAT);
    vpvr_list_add(&line, "%s", path);
    *package = (struct package){.path = path, .kind = VPVR_PACKAGE_OTHER};
    package->unreadable = !vpvr_run_tool(line.items, NULL, cancel, &output, error);
    vpvr_list_add_split(&fields, vpvr_buffer_text(&output), "\n");
    if (fields.count > ARCHITECTURE && (strcmp(fields.items[ARCHITECTURE], "amd64") == 0 ||
                                        strcmp(fields.items[ARCHITECTURE], "all") == 0)) {
        package->release = parse_name(fields.items[NAME], &package->kind);
        package->version = vpvr_format("%s", fields.items[VERSION]);
        if (fields.count > DEPENDS)
            note_dependencies(package, fields.items[DEPENDS]);
    }
    vpvr_list_free(&line);
    vpvr_list_free(&fields);
    vpvr_buffer_free(&output);
    return !package->unreadable;
}

static void free_package(struct package *package)
{
    free(package->release);
    free(package->version);
    vpvr_list_free(&package->needs);
}

/* A directory may hold thousands, so a file named OTHER_VERSION_ARCH.deb is not opened. */
static void read_listing(struct listing *listing, const char *directory, int cancel)
{
    struct vpvr_string_list all = {0};
    vpvr_list_directory(directory, &all);
    for (size_t i = 0; i < all.count; i++) {
        const char *file = basename(all.items[i]);
        if (vpvr_ends_with(file, ".deb") &&
            (vpvr_after(file, "linux-") || strchr(file, '_') == strrchr(file, '_')))
            vpvr_list_add(&listing->paths, "%s", all.items[i]);
    }
    vpvr_list_free(&all);
    listing->packages = vpvr_alloc((listing->paths.count + 1) * sizeof *listing->packages);
    for (size_t i = 0; i < listing->paths.count; i++)
        read_package(&listing->packages[i], listing->paths.items[i], cancel, NULL);
}

static void free_listing(struct listing *listing)
{
    for (size_t i = 0; i < listing->paths.count; i++)
        free_package(&listing->packages[i]);
    free(listing->packages);
    vpvr_list_free(&listing->paths);
}

/* Ubuntu's signed image may have the version of its modules with "+1" added. */
static bool extends_version(const char *longer, const char *shorter)
{
    return vpvr_after(longer, shorter) &&
           (longer[strlen(shorter)] == '\0' || longer[strlen(shorter)] == '+');
}

/* Each `make bindeb-pkg` gives the same release again, with another version. */
static bool is_sibling(const struct package *given, const struct package *other)
{
    return given->release && other->kind != VPVR_PACKAGE_OTHER &&
           strcmp(given->release, other->release) == 0 &&
           (given->kind == VPVR_PACKAGE_OTHER || extends_version(given->version, other->version) ||
            extends_version(other->version, given->version));
}

static bool fail_as_missing(const struct listing *listing, const struct package *given,
                            const char *missing, struct vpvr_error *error)
{
    for (size_t i = 0; i < listing->paths.count; i++) {
        const struct package *other = &listing->packages[i];
        if (other->unreadable && vpvr_after(basename(other->path), missing))
            return vpvr_fail(error, "%s is damaged: dpkg-deb cannot read it", other->path);
    }
    return vpvr_fail(error, "%s needs the package %s, version %s, beside it", basename(given->path),
                     missing, given->version);
}

/* `chosen` has a package or NULL for each kind. */
static bool check_siblings(const struct listing *listing, const struct package *given,
                           const struct package *const *chosen, struct vpvr_error *error)
{
    for (size_t kind = 0; kind < VPVR_PACKAGE_OTHER; kind++) {
        const struct package *package = chosen[kind] ? chosen[kind] : given;
        for (size_t i = 0; i < package->needs.count; i++)
            if (!chosen[vpvr_package_kind(package->needs.items[i])])
                return fail_as_missing(listing, given, package->needs.items[i], error);
    }
    /* The image and the modules need not depend on each other. */
    char *missing = NULL;
    if (!chosen[VPVR_PACKAGE_BINARY] && !chosen[VPVR_PACKAGE_IMAGE])
        missing = vpvr_format("linux-%s-%s", chosen[VPVR_PACKAGE_BASE] ? "binary" : "image",
                              given->release);
    else if (!chosen[VPVR_PACKAGE_MODULES] &&
             (chosen[VPVR_PACKAGE_BINARY] || chosen[VPVR_PACKAGE_EXTRA]))
        missing = vpvr_format("linux-modules-%s", given->release);
    const bool complete = !missing || fail_as_missing(listing, given, missing, error);
    free(missing);
    return complete;
}

static bool gather(struct vpvr_packages *packages, const struct listing *listing,
                   const struct package *given, struct vpvr_error *error)
{
    const struct package *chosen[VPVR_PACKAGE_OTHER + 1] = {0};
    chosen[given->kind] = given;
    for (size_t i = 0; i < listing->paths.count; i++) {
        const struct package *other = &listing->packages[i];
        if (!chosen[other->kind] && is_sibling(given, other))
            chosen[other->kind] = other;
    }
    for (size_t kind = 0; kind < VPVR_PACKAGE_OTHER; kind++)
        if (chosen[kind])
            vpvr_list_add(&packages->paths, "%s", chosen[kind]->path);
    if (chosen[VPVR_PACKAGE_MODULES] && !chosen[VPVR_PACKAGE_BINARY] && !chosen[VPVR_PACKAGE_EXTRA])
        packages->absent = vpvr_format("linux-modules-extra-%s", given->release);
    return check_siblings(listing, given, chosen, error);
}

static bool find_in_directory(struct vpvr_packages *packages, const struct listing *listing,
                              const char *name, struct vpvr_error *error)
{
    const struct package *best = NULL;
    for (size_t i = 0; i < listing->paths.count; i++) {
        const struct package *package = &listing->packages[i];
        if (package->kind < (best ? best->kind : VPVR_PACKAGE_OTHER))
            best = package;
    }
    for (size_t i = 0; i < listing->paths.count; i++) {
        const struct package *other = &listing->packages[i];
        if (!best && other->unreadable)
            return vpvr_fail(error, "dpkg-deb is missing, or cannot read %s", other->path);
        if (best && other->kind <= VPVR_PACKAGE_IMAGE && !is_sibling(best, other))
            return vpvr_fail(error,
                             "%s holds several kernels, such as %s and %s; give one of those files",
                             name, basename(best->path), basename(other->path));
    }
    return !best || gather(packages, listing, best, error);
}

bool vpvr_packages_find(struct vpvr_packages *packages, const char *path, const char *name,
                        int cancel, struct vpvr_error *error)
{
    struct listing listing = {0};
    struct package given = {0};
    struct vpvr_error cause;
    struct stat status;
    bool found = true;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        read_listing(&listing, path, cancel);
        found = find_in_directory(packages, &listing, name, error);
    } else if (!read_package(&given, path, cancel, &cause)) {
        found = vpvr_fail(error, "cannot unpack %s: %s", name, cause.text);
    } else if (given.release) {
        char *directory = vpvr_parent_directory(path);
        read_listing(&listing, directory, cancel);
        found = gather(packages, &listing, &given, error);
        free(directory);
    } else {
        /* Whatever its name, it may hold a whole kernel. */
        vpvr_list_add(&packages->paths, "%s", path);
    }
    free_package(&given);
    free_listing(&listing);
    return found;
}

bool vpvr_packages_unpack(const struct vpvr_packages *packages, const char *directory, int cancel,
                          struct vpvr_error *error)
{
    bool unpacked = true;
    for (size_t i = 0; unpacked && i < packages->paths.count; i++) {
        struct vpvr_string_list line = {0};
        struct vpvr_error cause;
        vpvr_list_add_words(&line, "dpkg-deb --extract");
        vpvr_list_add(&line, "%s", packages->paths.items[i]);
        vpvr_list_add(&line, "%s", directory);
        unpacked = vpvr_run_tool(line.items, NULL, cancel, NULL, &cause) ||
                   vpvr_fail(error, "cannot unpack %s: %s", basename(packages->paths.items[i]),
                             cause.text);
        vpvr_list_free(&line);
    }
    return unpacked;
}

void vpvr_packages_free(struct vpvr_packages *packages)
{
    vpvr_list_free(&packages->paths);
    free(packages->absent);
    packages->absent = NULL;
}
