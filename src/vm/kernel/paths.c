/* SPDX-License-Identifier: MIT */
#include "vm/kernel/paths.h"

#include <dirent.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"

bool vpvr_starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

bool vpvr_ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

char *vpvr_existing_path(const char *format, ...)
{
    char *path;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&path, format, arguments) < 0)
        vpvr_out_of_memory();
    va_end(arguments);
    if (access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

char *vpvr_parent_directory(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return vpvr_format(".");
    return vpvr_format("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

void vpvr_list_directory(const char *directory, struct vpvr_string_list *paths)
{
    struct dirent **entries = NULL;
    const int count = scandir(directory, &entries, NULL, versionsort);
    for (int i = 0; i < count; i++) {
        if (entries[i]->d_name[0] != '.')
            vpvr_list_add(paths, "%s/%s", directory, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
}

bool vpvr_read_from(const char *directory, const char *name, struct vpvr_buffer *contents)
{
    char *path = vpvr_format("%s/%s", directory, name);
    const bool found = vpvr_read_file(path, contents, NULL);
    free(path);
    return found;
}

bool vpvr_read_lines_from(const char *directory, const char *name, struct vpvr_string_list *lines)
{
    struct vpvr_buffer contents = {0};
    const bool found = vpvr_read_from(directory, name, &contents);
    vpvr_list_add_split(lines, vpvr_buffer_text(&contents), "\n");
    vpvr_buffer_free(&contents);
    return found;
}
