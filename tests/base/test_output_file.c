/* SPDX-License-Identifier: MIT */
#include <stdio.h>
#include <unistd.h>

#include "../support/test.h"
#include "base/output_file.h"

static void assert_holds(const char *path, const char *expected)
{
    char text[16] = "";
    FILE *file = fopen(path, "r");
    require(file && fgets(text, sizeof text, file));
    fclose(file);
    assert_string_equal(text, expected);
}

static void old_file_stays_until_the_new_one_is_whole(void **state)
{
    (void)state;
    char path[] = "/tmp/vpvr-test-XXXXXX";
    close(mkstemp(path));
    assert_true(vpvr_write_file(path, "old", 3, NULL));

    struct vpvr_output_file *file = vpvr_output_file_open(path, NULL);
    assert_true(vpvr_output_file_write(file, "broken", 6, NULL));
    struct vpvr_error error = {"failed"};
    vpvr_output_file_salvage(file, &error);
    assert_holds(path, "old");
    const char *salvaged = strstr(error.text, path);
    require(salvaged);
    assert_holds(salvaged, "broken");
    unlink(salvaged);

    assert_true(vpvr_write_file(path, "new", 3, NULL));
    assert_holds(path, "new");
    assert_false(vpvr_check_distinct(path, path, NULL));
    unlink(path);
}

static void full_disk_is_named(void **state)
{
    (void)state;
    struct vpvr_error error;
    assert_false(vpvr_write_file("/dev/full", "x", 1, &error));
    assert_string_equal(error.text, "cannot write /dev/full: No space left on device");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(old_file_stays_until_the_new_one_is_whole),
        cmocka_unit_test(full_disk_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
