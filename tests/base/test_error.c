#include <criterion/criterion.h>
#include <errno.h>

#include "base/error.h"

Test(error, the_first_failure_stays)
{
    rdblens_error error = { 0 };
    cr_assert_not(error_set(NULL, RDBLENS_ERR_IO, 0, "nowhere"));
    cr_assert_not(error_set(&error, RDBLENS_ERR_CORRUPT, 12, "type %d", 99));
    cr_assert_not(error_no_memory(&error));
    cr_assert_eq(error.code, RDBLENS_ERR_CORRUPT);
    cr_assert_eq(error.offset, 12);
    cr_assert_str_eq(error.what, "type 99");
}

Test(error, gives_the_systems_text)
{
    rdblens_error error = { 0 };
    cr_assert_not(error_system(&error, 5, "cannot write", ENOSPC));
    cr_assert_eq(error.code, RDBLENS_ERR_IO);
    cr_assert_str_eq(error.what, "cannot write: No space left on device");
    error = (rdblens_error){ 0 };
    error_system(&error, 5, "cannot read", ENOMEM);
    cr_assert_eq(error.code, RDBLENS_ERR_MEMORY);
    cr_assert_eq(error.offset, RDBLENS_NO_OFFSET);
}

Test(error, a_long_cause_is_cut_between_characters)
{
    static const size_t kept[] = { 383, 380, 381, 382, 383 };
    for (int i = 0; i < 5; i++) {
        rdblens_error error = { 0 };
        error_record(&error, RDBLENS_ERR_IO, 0, "%*s\xf0\x9f\x98\x80 and more", 379 + i, "");
        cr_assert_eq(strlen(error.what), kept[i]);
    }
}

Test(error, keeps_the_start_of_the_first_key)
{
    uint8_t name[200];
    memset(name, 'k', sizeof name);
    rdblens_error error = { 0 };
    error_set_key(&error, (struct slice){ name, sizeof name });
    error_set_key(&error, slice_of("later"));
    cr_assert_eq(error.key_len, 200);
    cr_assert_arr_eq(error.key, name, 128);
    error = (rdblens_error){ 0 };
    error_set_key(&error, (struct slice){ NULL, 0 });
    cr_assert(error.has_key);
}
