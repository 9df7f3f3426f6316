/* SPDX-License-Identifier: MIT */
#include "vm/kernel/apt.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/files.h"
#include "base/output_file.h"
#include "base/string_list.h"
#include "vm/kernel/packages.h"
#include "vm/process.h"

/* Metapackages, which depend on the packages of the current release. */
#define DEBIAN_KERNEL "linux-image-amd64"
#define UBUNTU_KERNEL "linux-image-generic"

/* The system's hooks expect root, and act on the system's own lists. */
static const char private_configuration[] = "#clear APT::Update::Pre-Invoke;\n"
                                            "#clear APT::Update::Post-Invoke;\n"
                                            "#clear APT::Update::Post-Invoke-Success;\n"
                                            "Acquire::Languages \"none\";\n";

struct apt {
    const char *directory; /* receives the packages */
    const char *scratch;
    int cancel;
    bool private_lists;
};

static bool run_apt(const struct apt *apt, const char *command, const char *package,
                    struct vpvr_buffer *output, struct vpvr_error *error)
{
    struct vpvr_string_list line = {0};
    vpvr_list_add_words(&line, command);
    vpvr_list_add_words(&line, "-q -o Acquire::Retries=3");
    if (apt->private_lists) {
        vpvr_list_add(&line, "-c");
        vpvr_list_add(&line, "%s/apt.conf", apt->scratch);
        vpvr_list_add(&line, "-oDir::State::Lists=%s/lists", apt->scratch);
        vpvr_list_add(&line, "-oDir::Cache=%s", apt->scratch);
    }
    if (package)
        vpvr_list_add(&line, "%s", package);
    const bool succeeded = vpvr_run_tool(line.items, apt->directory, apt->cancel, output, error);
    vpvr_list_free(&line);
    return succeeded;
}

/* Adds the kernel's packages that this one depends on. Of alternatives, the first is taken. */
static bool add_dependencies(const struct apt *apt, const char *package,
                             struct vpvr_string_list *packages, struct vpvr_error *error)
{
    struct vpvr_buffer output = {0};
    struct vpvr_string_list words = {0};
    const bool known = run_apt(apt, "apt-cache depends --important", package, &output, error);
    vpvr_list_add_split(&words, vpvr_buffer_text(&output), " \n");
    for (size_t i = 1; known && i < words.count; i++) {
        const enum vpvr_package_kind kind = vpvr_package_kind(words.items[i]);
        bool wanted = kind != VPVR_PACKAGE_OTHER && strstr(words.items[i - 1], "Depends:");
        for (size_t j = 0; wanted && j < packages->count; j++)
            wanted = vpvr_package_kind(packages->items[j]) != kind;
        if (wanted)
            vpvr_list_add(packages, "%s", words.items[i]);
    }
    vpvr_list_free(&words);
    vpvr_buffer_free(&output);
    return known;
}

static bool download(const struct apt *apt, struct vpvr_error *error)
{
    struct vpvr_string_list packages = {0};
    vpvr_remove_tree(apt->directory);
    if (!vpvr_make_directory(apt->directory, error))
        return false;
    add_dependencies(apt, DEBIAN_KERNEL, &packages, NULL);
    if (packages.count == 0)
        add_dependencies(apt, UBUNTU_KERNEL, &packages, NULL);
    bool done = packages.count > 0 ||
                vpvr_fail(error, "apt knows neither " DEBIAN_KERNEL " nor " UBUNTU_KERNEL);
    for (size_t i = 0; done && i < packages.count; i++)
        done = add_dependencies(apt, packages.items[i], &packages, error) &&
               run_apt(apt, "apt-get download", packages.items[i], NULL, error);
    vpvr_list_free(&packages);
    return done;
}

static bool fetch_private_lists(struct apt *apt, struct vpvr_error *error)
{
    char *lists = vpvr_format("%s/lists/partial", apt->scratch);
    char *configuration = vpvr_format("%s/apt.conf", apt->scratch);
    const bool ready =
        vpvr_make_directory(lists, error) &&
        vpvr_write_file(configuration, private_configuration, strlen(private_configuration), error);
    free(lists);
    free(configuration);
    apt->private_lists = true;
    return ready && run_apt(apt, "apt-get update --error-on=any", NULL, NULL, error);
}

bool vpvr_apt_download_kernel(const char *directory, const char *scratch, int cancel,
                              struct vpvr_error *error)
{
    struct apt apt = {.directory = directory, .scratch = scratch, .cancel = cancel};
    struct vpvr_error cause;
    if (download(&apt, &cause))
        return true;
    /*
     * The system's lists are missing or stale, and only root may renew them. If one source
     * is out of reach another may still have the kernel; if not, that is the better reason.
     */
    const bool fetched = fetch_private_lists(&apt, &cause);
    return download(&apt, fetched ? &cause : NULL) ||
           vpvr_fail(error, "cannot download the default kernel (%s); give one with --kernel",
                     cause.text);
}
