/* SPDX-License-Identifier: MIT */
#include <sys/stat.h>
#include <unistd.h>

#include "../support/test.h"
#include "base/files.h"
#include "check/guest_files.h"

static void only_regular_files_are_read_and_none_is_replaced(void **state)
{
    (void)state;
    char directory[] = "/tmp/vpvr-test-XXXXXX";
    require(mkdtemp(directory) && chdir(directory) == 0);
    struct vpvr_buffer contents = {0}, back = {0};
    vpvr_buffer_printf(&contents, "precious");
    assert_true(vpvr_guest_file_write(directory, 1, &contents, NULL));
    require(symlink("file-1", "file-2") == 0 && symlink("absent", "file-3") == 0 &&
            mkfifo("file-4", 0600) == 0 && mkdir("file-5", 0700) == 0);

    contents.length = 1;
    for (uint32_t number = 1; number <= 5; number++) {
        assert_false(vpvr_guest_file_write(directory, number, &contents, NULL));
        assert_int_equal(vpvr_guest_file_read(directory, number, &back, NULL), number == 1);
    }
    assert_string_equal(vpvr_buffer_text(&back), "precious");
    assert_int_equal(access("absent", F_OK), -1);
    vpvr_buffer_free(&contents);
    vpvr_buffer_free(&back);
    vpvr_remove_tree(directory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_regular_files_are_read_and_none_is_replaced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
