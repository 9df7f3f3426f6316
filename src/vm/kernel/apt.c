#include "vm/kernel/apt.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/output_file.h"
#include "vm/files.h"
#include "vm/process.h"
#include "vm/string_list.h"

#define IMAGE_PREFIX "linux-image-"
#define META_PACKAGE IMAGE_PREFIX "amd64"

/* The system's hooks expect root, and act on the system's own lists. */
static const char private_configuration[] = "#clear APT::Update::Pre-Invoke;\n"
                                            "#clear APT::Update::Post-Invoke;\n"
                                            "#clear APT::Update::Post-Invoke-Success;\n"
                                            "Acquire::Languages \"none\";\n";

struct apt {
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
        vpvr_list_add_words(&line, "-c apt.conf");
        vpvr_list_add(&line, "-oDir::State::Lists=%s/lists", apt->scratch);
        vpvr_list_add(&line, "-oDir::Cache=%s", apt->scratch);
    }
    if (package)
        vpvr_list_add(&line, "%s", package);
    const bool succeeded = vpvr_run_tool(line.items, apt->scratch, apt->cancel, output, error);
    vpvr_list_free(&line);
    return succeeded;
}

/* The versioned package that the meta-package stands for. */
static char *find_package(const struct apt *apt, struct vpvr_error *error)
{
    struct vpvr_buffer output = {0};
    char *package = NULL;
    if (run_apt(apt, "apt-cache depends --important", META_PACKAGE, &output, error)) {
        const char *name = vpvr_buffer_text(&output);
        while ((name = strstr(name, IMAGE_PREFIX)) && !isdigit((uint8_t)name[strlen(IMAGE_PREFIX)]))
            name++;
        if (name)
            package = vpvr_format("%.*s", (int)strcspn(name, " \n"), name);
        else
            vpvr_error_set(error, "apt knows no package " META_PACKAGE);
    }
    vpvr_buffer_free(&output);
    return package;
}

/* apt prints a line of: 'address' file size checksum. */
static char *find_file(const struct apt *apt, const char *package, struct vpvr_error *error)
{
    struct vpvr_buffer output = {0};
    char *path = NULL;
    if (run_apt(apt, "apt-get download --print-uris", package, &output, error)) {
        const char *name = strstr(vpvr_buffer_text(&output), "' ");
        if (name)
            path = vpvr_format("%s/%.*s", apt->scratch, (int)strcspn(name + 2, " "), name + 2);
        else
            vpvr_error_set(error, "apt knows no source of %s", package);
    }
    vpvr_buffer_free(&output);
    return path;
}

static char *download(const struct apt *apt, struct vpvr_error *error)
{
    char *package = find_package(apt, error);
    char *path = package ? find_file(apt, package, error) : NULL;
    if (path && !run_apt(apt, "apt-get download", package, NULL, error)) {
        free(path);
        path = NULL;
    }
    free(package);
    return path;
}

static bool fetch_private_lists(struct apt *apt, struct vpvr_error *error)
{
    char *lists = vpvr_format("%s/lists/partial", apt->scratch);
    char *configuration = vpvr_format("%s/apt.conf", apt->scratch);
    const bool ready =
        vpvr_make_folder(lists, error) &&
        vpvr_write_file(configuration, private_configuration, strlen(private_configuration), error);
    free(lists);
    free(configuration);
    apt->private_lists = true;
    return ready && run_apt(apt, "apt-get update --error-on=any", NULL, NULL, error);
}

char *vpvr_apt_download_kernel(const char *scratch, int cancel, struct vpvr_error *error)
{
    struct apt apt = {.scratch = scratch, .cancel = cancel};
    struct vpvr_error cause;
    char *path = download(&apt, &cause);
    if (!path) {
        /*
         * The system's lists are missing or stale, and only root may renew them. If one source
         * is out of reach another may still have the kernel; if not, that is the better reason.
         */
        const bool fetched = fetch_private_lists(&apt, &cause);
        path = download(&apt, fetched ? &cause : NULL);
    }
    if (!path)
        vpvr_error_set(error, "cannot download Debian's kernel (%s); give one with --kernel",
                       cause.text);
    return path;
}
