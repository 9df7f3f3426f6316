/* SPDX-License-Identifier: MIT */
#include "check/coverage.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/output_file.h"
#include "check/guest_files.h"

#define BOOT_PREFIX "vpvr-boot-"
#define NOTES ".gcno"

static struct vpvr_string_list list_boots(const char *directory)
{
    struct vpvr_string_list all = {0}, boots = {0};
    vpvr_list_directory(directory, &all);
    for (size_t i = 0; i < all.count; i++)
        if (vpvr_after(basename(all.items[i]), BOOT_PREFIX))
            vpvr_list_add(&boots, "%s", all.items[i]);
    vpvr_list_free(&all);
    return boots;
}

bool vpvr_coverage_prepare(const char *directory, struct vpvr_error *error)
{
    struct vpvr_string_list boots = list_boots(directory);
    for (size_t i = 0; i < boots.count; i++)
        vpvr_remove_tree(boots.items[i]);
    vpvr_list_free(&boots);
    char *inside = vpvr_format("%s/.", directory);
    const bool ready = vpvr_make_directory(directory, error) &&
                       (access(inside, W_OK) == 0 ||
                        vpvr_fail(error, "cannot write to %s: %s", directory, strerror(errno)));
    free(inside);
    return ready;
}

bool vpvr_coverage_is_empty(const char *directory)
{
    struct vpvr_string_list boots = list_boots(directory);
    const bool empty = !boots.count;
    vpvr_list_free(&boots);
    return empty;
}

bool vpvr_coverage_save(const char *directory, uint32_t boot, const char *shared,
                        const struct vpvr_check_message *message, struct vpvr_error *error)
{
    /* Of the guest's path, only the last part names a file of ours. */
    const char *notes = message->text, *name = basename(notes);
    if (!directory || !vpvr_ends_with(name, NOTES))
        return vpvr_fail(error, "the agent sent counts that nobody asked for");
    char *place = vpvr_format("%s/" BOOT_PREFIX "%u", directory, boot);
    char *link = vpvr_format("%s/%s", place, name);
    char *target = vpvr_format("%.*s.gcda", (int)(strlen(link) - strlen(NOTES)), link);
    struct vpvr_buffer counts = {0};
    const bool saved = vpvr_guest_file_read(shared, message->file, &counts, error) &&
                       vpvr_make_directory(place, error) &&
                       vpvr_write_file(target, counts.data, counts.length, error) &&
                       (symlink(notes, link) == 0 || errno == EEXIST ||
                        vpvr_fail(error, "cannot make %s: %s", link, strerror(errno)));
    vpvr_buffer_free(&counts);
    free(place);
    free(link);
    free(target);
    return saved;
}
