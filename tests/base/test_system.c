#include <criterion/criterion.h>
#include <stdlib.h>

#include "base/system.h"

Test(system, the_temporary_folder_is_tmpdir_unless_that_is_empty)
{
    cr_assert_eq(setenv("TMPDIR", "/scratch", 1), 0);
    cr_assert_str_eq(system_temporary_folder(), "/scratch");
    cr_assert_eq(setenv("TMPDIR", "", 1), 0);
    cr_assert_str_eq(system_temporary_folder(), "/tmp");
}

Test(system, seeds_differ)
{
    uint64_t first = system_random_seed();
    cr_assert_neq(system_random_seed(), first);
}
